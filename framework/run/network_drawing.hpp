// As much of a run's network as a report can draw.
#pragma once

#include "answer/measures.hpp"
#include "support/json.hpp"

namespace gmfg::core {

// The best connected nodes, each with its id, class, value and exploitability; the strongest links between
// them; and how many there are of both.
Json network_drawing(const Problem& problem, const Measures& measures);

}  // namespace gmfg::core
