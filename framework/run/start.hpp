// A finished run's answer on the classes of another model.
#pragma once

#include "answer/answer.hpp"
#include "results/solution.hpp"

namespace gmfg::core {

// Each class gets the mean of the stored classes that it overlaps.
Answer answer_of(const Solution& run, const Engine& engine);

}  // namespace gmfg::core
