// Why a run ended, and what to tell the user if it fell short.
#pragma once

#include "run/trainer.hpp"

namespace gmfg::core {

// "tolerance", "max_seconds", "learner" or "iterations", as summary.json has it.
std::string stop_reason(const Trainer& trainer, bool out_of_time);
// Empty for a run that converged.
std::string shortfall_of(Engine& engine, const Trainer& trainer, const std::string& reason);

}  // namespace gmfg::core
