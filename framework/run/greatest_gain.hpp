// Where a given policy falls shortest of a best response.
#pragma once

#include "run/trainer.hpp"

namespace gmfg::core {

// The class that gains most by deviating, and the one decision in which most of that gain lies.
// `action_values` are the stored ones, or empty.
Json greatest_gain(const Trainer& trainer, FieldView action_values, const Json& summary);

}  // namespace gmfg::core
