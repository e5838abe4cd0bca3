// The scale of a game's rewards, by which an error is called small.
#pragma once

#include "engine/engine.hpp"

namespace gmfg::core {

// How far the rewards of one step differ in this neighbourhood, rounded down to a power of ten. Huge
// penalties, which only serve to forbid an action, are left out.
double reward_scale(Engine& engine, Input neighbourhood);

}  // namespace gmfg::core
