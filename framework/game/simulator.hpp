// Sampled steps: by the game's own simulator, or else drawn from its model.
#pragma once

#include "game/game.hpp"

namespace gmfg::core {

// The first replaces an illegal action by its stand-in. Both take room for the model's lists, which a caller
// keeps for each worker.
void simulate(const Game& game, const Batch& batch, const gmfg_agents& agents, SuccessorLists& room);
void simulate_from_model(const Game& game, const Batch& batch, const gmfg_agents& agents,
                         SuccessorLists& room);

}  // namespace gmfg::core
