// Shows a policy operator only the legal actions, so that any operator serves on a game with illegal ones.
#pragma once

#include <functional>
#include <gmfg/policy.hpp>

namespace gmfg::core {

using Operator = std::function<void(Columns<const double> values, double* probabilities)>;

// Actions with the value GMFG_ILLEGAL get 0. Columns with equally many legal ones share a call.
void apply_to_legal(Columns<const double> values, double* probabilities, const Operator& apply);

}  // namespace gmfg::core
