// The deviation that a play tries: each player's best response to the mean of what it has felt.
#pragma once

#include "play/episode.hpp"

namespace gmfg::core {

// Actions as [player][step][state], from neighbourhoods as an Episode has them. A game with only a
// simulator is sampled in place of its model.
std::vector<int32_t> best_responses(const Rules& rules, const Engine& engine, Input mean_neighbourhoods,
                                    uint64_t seed);

}  // namespace gmfg::core
