#include <gmfg/gmfg.hpp>

struct Garnet {
  static constexpr int default_horizon = 10;

  int state_count = 10, action_count = 3, branching = 3;
  double crowding = 1, coupling = 0.3, scale = 1;
  int64_t seed = 1;

  static void describe(gmfg::Schema<Garnet>& s) {
    s.name("garnet");
    s.description("A seeded random game of any size, for tests and benchmarks.");
    s.equations(R"(
m(x): the neighbours in state x.  r(x, a): uniform on [0, 1].
reward = scale (r(x, a) - crowding m(x))
P(held in x) = coupling m(x) / (1 + m(x)); the rest is split at random among `branching` random states)");
    s.source("After the Garnet processes of Archibald, McKinnon and Thomas (1995)");
    s.parameter("states", &Garnet::state_count, "Number of states").at_least(1);
    s.parameter("actions", &Garnet::action_count, "Number of actions").at_least(1);
    s.parameter("branching", &Garnet::branching, "Successors drawn for each state and action")
        .between(1, 1e4);
    s.parameter("crowding", &Garnet::crowding, "Cost per unit of neighbours in the same state");
    s.parameter("coupling", &Garnet::coupling, "How far neighbours in the same state hold an agent there")
        .probability();
    s.parameter("scale", &Garnet::scale, "Factor on all rewards");
    s.parameter("seed", &Garnet::seed, "Chooses the game");
  }

  int states() const { return state_count; }
  int actions() const { return action_count; }

  // Every number is a hash of the seed and its indices, so the game takes no memory.
  uint64_t key(int state, int action) const {
    return gmfg::random_bits(gmfg::random_bits(gmfg::random_bits(seed, 0), state), action);
  }

  double reward(int state, int action, gmfg::Neighbourhood near) const {
    return scale * (gmfg::to_uniform(key(state, action)) - crowding * near[state]);
  }

  // The mass that does not stay is broken off piece by piece, which is uniform on the simplex.
  void transition(int state, int action, gmfg::Neighbourhood near, gmfg::Successors next) const {
    gmfg::Random random(key(state, action));
    const double held = coupling * near[state] / (1 + near[state]);
    next.add(state, held);
    double remaining = 1 - held;
    for (int later = branching - 1; later >= 0; --later) {
      const double kept = later > 0 ? remaining * std::pow(random.uniform(), 1.0 / later) : 0;
      next.add(random.below(state_count), remaining - kept);
      remaining = kept;
    }
  }
};
GMFG_EXPORT(Garnet)
