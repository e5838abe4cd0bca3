// A policy operator with heavier tails than softmax. <gmfg/policy.hpp> shows how to follow a schedule.
#include <gmfg/gmfg.hpp>

struct TemplateName {
  double width = 0.05;

  static void describe(gmfg::Schema<TemplateName>& s) {
    s.name("template_name");
    s.version("0.1.0");
    s.description("Probabilities fall with the square of an action's shortfall.");
    s.parameter("width", &TemplateName::width, "The shortfall that halves an action's weight").above(0);
  }

  // From the action values of one state to a distribution.
  void apply(gmfg::Row<const double> q, gmfg::Row<double> probabilities) const {
    const double best = q[q.best()];
    double total = 0;
    for (int action = 0; action < q.size(); ++action) {
      const double shortfall = (best - q[action]) / width;
      total += probabilities[action] = 1 / (1 + shortfall * shortfall);
    }
    for (int action = 0; action < q.size(); ++action) probabilities[action] /= total;
  }
};
GMFG_EXPORT(TemplateName)
