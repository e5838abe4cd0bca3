// Rough times, by which a learner weighs its methods. They follow from the sizes alone, since a measured time
// would make a result depend on the machine.
#pragma once

#include "engine/engine.hpp"

namespace gmfg::core {

// For one date of a linearised sweep, with GMRES's work on one more vector.
inline double product_nanoseconds(const Sizes& sizes) {
  return 200 + static_cast<double>(sizes.classes) * (1.5 * static_cast<double>(sizes.states * sizes.actions) +
                                                     12 * static_cast<double>(sizes.features));
}

// See gmfg_equations.
inline double pass_cost(const Engine& engine) {
  constexpr double costly_call = 60'000;
  const Sizes& sizes = engine.sizes();
  const double calls = static_cast<double>(sizes.blocks()) * costly_call / product_nanoseconds(sizes);
  return engine.problem().game().has_costly_calls() ? 5 + calls : 2;
}

}  // namespace gmfg::core
