// `play` for a finished run.
#pragma once

#include "config/options.hpp"
#include "results/solution.hpp"

namespace gmfg::core {

// Takes `players`, `episodes`, `edges`, `seed` and `threads`. Adds play.json and play.csv to the solution,
// and to its folder if that still holds it. Returns the figures: an object, or a list for several sizes.
Json play(Solution& run, const binding::Plugins& plugins, const Options& options);

}  // namespace gmfg::core
