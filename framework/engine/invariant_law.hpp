// The Markov chain that a stationary policy makes in a fixed neighbourhood, and its invariant laws.
#pragma once

#include "engine/engine.hpp"

namespace gmfg::core {

// The L1 distance from the population to the invariant law that it leads to, as a mean over the classes.
double distance_to_invariant_law(Engine& engine, FieldView policy, FieldView population, Input neighbourhood);

// The graph of the chain in one lane, without the actions up to the least probability. The policy must be as
// it is played.
SparseMatrix graph_of(const Transitions& transitions, Tile<const double> policy, size_t lane,
                      double least_probability);

}  // namespace gmfg::core
