// A search for a game's equilibria: the configuration's learner runs from many starts, each on one thread.
#pragma once

#include "results/study.hpp"
#include "run/session.hpp"

namespace gmfg::core {

// A run for each distinct equilibrium, equilibria.json, equilibria.csv and a report. `starts` is from the
// option of that name.
Study search_equilibria(Configuration configuration, std::optional<int64_t> starts,
                        const RunOptions& options);

}  // namespace gmfg::core
