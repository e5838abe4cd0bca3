// What a social optimum adds to summary.json.
#pragma once

#include "run/trainer.hpp"

namespace gmfg::core {

// With a reference, also what selfishness costs. It warns if the reference is worth more.
Json welfare_of(const Trainer& trainer, const Reference* reference, Console& console);

}  // namespace gmfg::core
