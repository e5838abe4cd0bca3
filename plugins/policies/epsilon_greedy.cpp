// The best action, but with probability epsilon a uniformly random one.
#include <gmfg/gmfg.hpp>

struct EpsilonGreedy {
  double epsilon = 0.1;

  static void describe(gmfg::Schema<EpsilonGreedy>& s) {
    s.name("epsilon_greedy");
    s.description("The best action, but with probability epsilon a uniformly random one.");
    s.parameter("epsilon", &EpsilonGreedy::epsilon, "Chance of a random action").probability();
  }

  void apply(gmfg::Row<const double> q, gmfg::Row<double> probabilities) const {
    for (int action = 0; action < q.size(); ++action) probabilities[action] = epsilon / q.size();
    probabilities[q.best()] += 1 - epsilon;
  }
};
GMFG_EXPORT(EpsilonGreedy)
