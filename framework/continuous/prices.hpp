// The planner's prices for a policy with continuous actions. planner/planner.hpp has their equations.
#pragma once

#include "continuous/feature_sizes.hpp"
#include "continuous/mixture.hpp"

namespace gmfg::core {

// Fills them in, in a neighbourhood whose layers are those in which the policy acts. False says that they
// were not found, and are only rough.
[[nodiscard]] bool add_prices(const Engine& engine, const FeatureRanges& ranges, const AllChoices& policy,
                              const CellField& population, Output neighbourhood);
// The same, but it does nothing unless the objective is social.
[[nodiscard]] bool add_prices(Engine& engine, const Mixture& policy, FieldView population,
                              Output neighbourhood);

}  // namespace gmfg::core
