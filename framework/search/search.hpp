// A search for a game's equilibria: the configuration's learner runs from many starts, each on one thread.
#pragma once

#include "run/session.hpp"

namespace gmfg::core {

// Writes a result folder for each distinct equilibrium, equilibria.csv and a report. Returns what
// equilibria.json holds, with the folder under `results`.
Json search_equilibria(const Node& root, size_t starts, const RunOptions& options, Console& console);

}  // namespace gmfg::core
