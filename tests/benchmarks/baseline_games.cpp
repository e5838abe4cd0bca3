// The games of tests/benchmarks/games.py. The first also builds with the SDK of version 1.0.
#include <gmfg/gmfg.hpp>

// `aiyagari` with a penalty for what cannot be paid, and the prices computed in every reward. It needs W = 1.
struct PenalisedAiyagari {
  int levels = 100;
  double max_assets = 20, capital_share = 0.33, depreciation = 0.05, penalty = 1e3;

  static void describe(gmfg::Schema<PenalisedAiyagari>& s) {
    s.name("penalised_aiyagari");
    s.description("The household economy with penalties.");
    s.parameter("penalty", &PenalisedAiyagari::penalty, "For consumption that is not positive");
  }

  int states() const { return 2 * levels; }
  int actions() const { return levels; }
  double assets(int level) const { return level * max_assets / (levels - 1); }
  static double labour(int state) { return state % 2 == 0 ? 0.1 : 1; }
  std::array<double, 2> features(int state) const { return {assets(state / 2), labour(state)}; }

  double reward(int state, int level, gmfg::Neighbourhood near) const {
    const double intensity = std::max(near[0], 1e-9) / std::max(near[1], 1e-9);
    const double interest = capital_share * std::pow(intensity, capital_share - 1) - depreciation;
    const double wage = (1 - capital_share) * std::pow(intensity, capital_share);
    const double consumption = (1 + interest) * assets(state / 2) + wage * labour(state) - assets(level);
    return consumption > 0 ? std::log(consumption) : -penalty;
  }
  void transition(int state, int level, gmfg::Successors next) const {
    next.add(2 * level + state % 2, 0.9);
    next.add(2 * level + 1 - state % 2, 0.1);
  }
};

#if GMFG_ABI_MINOR > 0
// Each of 200 states has three legal actions, among `actions`.
struct Sparse {
  static constexpr int default_horizon = 10;
  int action_count = 3;

  static void describe(gmfg::Schema<Sparse>& s) {
    s.name("sparse");
    s.description("A ring on which few actions are legal.");
    s.parameter("actions", &Sparse::action_count, "How many there are").at_least(3);
    s.legal_actions<&Sparse::legal>();
  }

  int states() const { return 200; }
  int actions() const { return action_count; }
  int rank(int state, int action) const { return (action + state) % action_count; }
  bool legal(int state, int action) const { return rank(state, action) < 3; }
  double reward(int state, gmfg::Neighbourhood near) const {
    return 0.01 * state - gmfg::log(near[state] + 1e-20);
  }
  void transition(int state, int action, gmfg::Successors next) const {
    next.add((state + rank(state, action)) % 200, 1);
  }
};
GMFG_EXPORT(PenalisedAiyagari, Sparse)
#else
GMFG_EXPORT(PenalisedAiyagari)
#endif
