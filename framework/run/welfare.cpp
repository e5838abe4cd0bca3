#include "run/welfare.hpp"

#include <fmt/core.h>

namespace gmfg::core {

Json welfare_of(const Trainer& trainer, const Reference* reference, Console& console) {
  const Measures& measures = trainer.measures();
  Json welfare{{"objective", "social"}, {"optimality_gap", *measures.optimality_gap}};
  if (reference == nullptr || reference->class_values().empty()) return welfare;
  const double best = *measures.value, selfish = trainer.engine().classes().mean(reference->class_values());
  welfare["reference_value"] = selfish;
  welfare["welfare_lost"] = best - selfish;
  for (size_t d = 0; d < measures.class_values.size(); ++d)
    welfare["welfare_lost_by_class"].push_back(measures.class_values[d] - reference->class_values()[d]);
  // Of costs it is the selfish over the best, and of gains the other way round, so it is at least 1 either
  // way.
  welfare["price_of_anarchy"] = best < 0 && selfish < 0   ? Json(selfish / best)
                                : best > 0 && selfish > 0 ? Json(best / selfish)
                                                          : Json();
  if (trainer.converged() && best < selfish - std::sqrt(trainer.tolerance())) {
    console.warn(fmt::format("the reference is worth {:.6g}, and this optimum only {:.6g}. {}", selfish, best,
                             trainer.engine().sizes().stationary()
                                 ? "A planner who discounts may settle in a poorer steady state, for what is "
                                   "gained on the way there"
                                 : "So it is a local one: start_from the reference leads to another"));
  }
  return welfare;
}

}  // namespace gmfg::core
