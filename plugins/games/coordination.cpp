#include <gmfg/gmfg.hpp>

struct Coordination {
  static constexpr int default_horizon = 1;

  double benefit = 3, price = 0.5, switching_cost = 0, initial_adopters = 0;

  static void describe(gmfg::Schema<Coordination>& s) {
    using Game = Coordination;
    s.name("coordination");
    s.description(
        "A technology pays in proportion to the neighbours who use it, so there are two stable equilibria.");
    s.equations(R"(
x: 1 if the agent used it in the last step.  a: 1 to use it now.  m: the neighbours who use it now.
reward = a (benefit m - price) - switching_cost |a - x|
x' = a)");
    s.source("A textbook game of network effects");
    s.parameter("benefit", &Game::benefit, "Gain per unit of neighbours who use it too");
    s.parameter("price", &Game::price, "Cost of using it for a step");
    s.parameter("switching_cost", &Game::switching_cost, "Cost of taking it up or giving it up").at_least(0);
    s.parameter("initial_adopters", &Game::initial_adopters, "Share who have it at the start").probability();
  }

  int states() const { return 2; }
  int actions() const { return 2; }
  std::string state_name(int has) const { return has != 0 ? "adopter" : "non-adopter"; }
  std::string action_name(int uses) const { return uses != 0 ? "adopt" : "do without"; }

  double initial(int has) const { return has != 0 ? initial_adopters : 1 - initial_adopters; }
  double feature(int /*has*/, int uses) const { return uses; }

  double reward(int has, int uses, gmfg::Neighbourhood near) const {
    return uses * (benefit * near[0] - price) - switching_cost * std::abs(uses - has);
  }
  void transition(int /*has*/, int uses, gmfg::Successors next) const { next.add(uses, 1); }
};
GMFG_EXPORT(Coordination)
