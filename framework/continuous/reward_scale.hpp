// The size of the rewards of a game with continuous actions.
#pragma once

#include "engine/engine.hpp"

namespace gmfg::core {

// The twin of reward_scale(). It is the greater in two crowds, for in one the agents may be nearly
// indifferent.
double scale_of_rewards(Engine& engine);

}  // namespace gmfg::core
