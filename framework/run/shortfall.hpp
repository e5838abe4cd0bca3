// Why a run ended, and what to tell the user if it fell short.
#pragma once

#include "run/trainer.hpp"

namespace gmfg::core {

enum class Stop { tolerance, max_seconds, learner, iterations };

Stop stop_reason(const Trainer& trainer, bool out_of_time);
// As summary.json has it.
const char* name_of(Stop reason);
// Empty for a run that converged.
std::string shortfall_of(Engine& engine, const Trainer& trainer, Stop reason);

}  // namespace gmfg::core
