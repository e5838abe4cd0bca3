// Among few players a feature of a neighbourhood can be exactly 0, which it never is in the mean field. A
// reward such as -ln(m + 1e-25) then pays far more than the game means.
#pragma once

#include "play/episode.hpp"

namespace gmfg::core {

// The part of an episode's mean return that comes from jumps of the reward at such zeros.
double return_from_zeros(const Rules& rules, const Episode& episode, SuccessorLists& room);

}  // namespace gmfg::core
