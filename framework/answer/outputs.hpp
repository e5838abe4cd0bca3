// The means of a game's own outputs under an answer.
#pragma once

#include "answer/answer.hpp"

namespace gmfg::core {

// [time][class][output]. One that reads the action is NaN at the horizon, where nobody acts.
Numbers output_means(Engine& engine, const Answer& answer);

}  // namespace gmfg::core
