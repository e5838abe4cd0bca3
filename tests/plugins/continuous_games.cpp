// A game with a box of actions, which uses all that such a game may declare.
#include <gmfg/gmfg.hpp>

struct Workshop {
  double rivalry = 0.5, reach = 0.3;

  static void describe(gmfg::Schema<Workshop>& s) {
    s.name("workshop");
    s.description("Firms choose their output and their research.");
    s.parameter("rivalry", &Workshop::rivalry, "How much the neighbours' output lowers the price");
    s.parameter("reach", &Workshop::reach, "How much the neighbours' research helps");
    s.layer("market", "Who sells beside a firm", "everybody");
    s.action_bounds<&Workshop::possible>();
    s.output<&Workshop::made>("made");
  }

  int states() const { return 3; }
  std::array<gmfg::Interval, 2> actions() const { return {{{0, 2}, {0, 1}}}; }
  std::array<gmfg::Interval, 2> possible(int state) const { return {{{0, 0.4 + state}, {0, 1}}}; }
  std::array<double, 2> features(int state, gmfg::Action<2> action) const {
    return {action[0], (1 + state) * action[1] / 3};
  }
  double made(int /*state*/, gmfg::Action<2> action) const { return action[0]; }

  double reward(int state, gmfg::Action<2> action, gmfg::Neighbourhood near, gmfg::Label label) const {
    const double output = action[0], research = action[1];
    return (1 + 0.3 * state + 0.2 * label - rivalry * near.layer(1)[0]) * output - output * output / 2 -
           2 * research * research - 0.2 * output * research + 0.3 * research;
  }

  void transition(int state, gmfg::Action<2> action, gmfg::Neighbourhood near, gmfg::Successors next) const {
    const double up = 0.8 * -std::expm1(-action[1] - reach * near[1]), down = 0.1 + 0.04 * action[0];
    next.add(std::min(state + 1, 2), up);
    next.add(std::max(state - 1, 0), down);
    next.add(state, 1 - up - down);
  }
};
GMFG_EXPORT(Workshop)
