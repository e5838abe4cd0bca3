// Why a run ended, and what to tell the user if it fell short.
#pragma once

#include "run/trainer.hpp"

namespace gmfg::core {

enum class Stop { tolerance, max_seconds, learner, iterations };

Stop stop_reason(const Trainer& trainer, bool out_of_time);
// As summary.json has it.
const char* name_of(Stop reason);
const char* in_words(Stop reason);
// Whether a measured run has missed a tolerance that it was meant to reach.
bool falls_short(const Trainer& trainer, Stop reason);
// Or its optimality gap, if the objective is social.
double uniform_exploitability(Engine& engine, const Trainer& trainer);
// Empty for a run that converged. `uniform` is from the function above, if there was time for it.
std::string shortfall_of(const Trainer& trainer, Stop reason, std::optional<double> uniform);

}  // namespace gmfg::core
