// One learner at work for another.
#pragma once

#include "run/services.hpp"

namespace gmfg::core {

// Leaves the helper's best answer in the task's fields.
Usage run_helper(Engine& engine, const Stages& helper, const gmfg_delegation& task, uint64_t seed);

}  // namespace gmfg::core
