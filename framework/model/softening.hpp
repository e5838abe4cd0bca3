// From the keys `entropy`, `prior` and `objective: soft_equilibrium` to the parts of an engine.
#pragma once

#include "engine/engine.hpp"

namespace gmfg::core {

// Fails at the key to blame, unless the game can be solved with these keys.

void soften(const Experiment& experiment, Engine& engine);
bool has_same_softening(const Experiment& first, const Experiment& second);

}  // namespace gmfg::core
