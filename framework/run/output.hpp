// A finished run as a Solution.
#pragma once

#include "results/solution.hpp"
#include "run/plan.hpp"
#include "run/shortfall.hpp"

namespace gmfg::core {

Json summary_of(const Plan& plan, const Json& identity, const Trainer& trainer, Stop reason);
// It takes the trainer's arrays. `action_values` are the stored ones, or empty.
Solution solution_of(const Node& configuration, Trainer& trainer, Field action_values, Json summary);

}  // namespace gmfg::core
