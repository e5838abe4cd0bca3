// Whether a run gets an estimate of its measures, and from how many samples.
#pragma once

#include "run/plan.hpp"
#include "run/trainer.hpp"
#include "support/cancellation.hpp"
#include "support/json.hpp"

namespace gmfg::core {

// The summary's `estimate`, or null. It never costs the run its results: a fault becomes a warning.
Json estimate_of(const Plan& plan, Engine& engine, Trainer& trainer, Cancellation& cancellation,
                 Console& console);

}  // namespace gmfg::core
