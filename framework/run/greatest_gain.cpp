#include "run/greatest_gain.hpp"

#include <gmfg/policy.hpp>
#include "answer/legality.hpp"

namespace gmfg::core {

Json greatest_gain(const Trainer& trainer, FieldView action_values, const Json& summary) {
  const Sizes sizes = trainer.engine().problem().stored_sizes();
  const Numbers& gains = trainer.measures().class_exploitabilities;
  const auto d = static_cast<size_t>(std::ranges::max_element(gains) - gains.begin());
  Json found{{"class", d},
             {"name", summary["class_names"].empty() ? Json(std::to_string(d)) : summary["class_names"][d]},
             {"exploitability", std::max(gains[d], 0.0)}};
  if (action_values.size() == 0) return found;
  const Field policy = stored_policy(trainer.engine(), trainer.answer());
  double most = 0;
  for (int time = 0; time < sizes.steps() && !summary["converged"]; ++time) {
    const auto q = action_values.of_class(time, d), own = policy.view().of_class(time, d);
    for (size_t state = 0; state < sizes.states; ++state) {
      const Row<const double> values(&q(state, 0, 0), static_cast<int>(sizes.actions), q.columns());
      const int best = values.best();
      double gain = 0;
      for (int action = 0; action < values.size(); ++action)
        gain += own(state, action, 0) > 0 ? own(state, action, 0) * (values[best] - values[action]) : 0;
      gain *= trainer.answer().population.view().of_class(time, d)(state, 0) * std::pow(sizes.discount, time);
      if (gain <= most) continue;
      most = gain;
      if (!sizes.stationary()) found["time"] = time;
      found["state"] = summary["state_names"][state];
      found["action"] = summary["action_names"][best];
    }
  }
  return found;
}

}  // namespace gmfg::core
