// A softmax with one fault for each of `gmfg check`'s checks.
#include <gmfg/gmfg.hpp>

struct BrokenPolicy {
  std::string fault = "none";
  mutable volatile double shared = 0;

  static void describe(gmfg::Schema<BrokenPolicy>& s) {
    s.name("broken_policy");
    s.description("Has a fault.");
    s.parameter("fault", &BrokenPolicy::fault, "Which").one_of({"none", "sum", "overflow", "threads"});
  }

  void apply(gmfg::Row<const double> q, gmfg::Row<double> probabilities) const {
    volatile double own = 0;
    volatile double& total = fault == "threads" ? shared : own;
    total = fault == "sum" ? 0.1 : 0;
    const double top = fault == "overflow" ? 0 : q[q.best()];
    for (int action = 0; action < q.size(); ++action)
      total = total + (probabilities[action] = std::exp(q[action] - top));
    for (int action = 0; action < q.size(); ++action) probabilities[action] /= total;
  }
};
GMFG_EXPORT(BrokenPolicy)
