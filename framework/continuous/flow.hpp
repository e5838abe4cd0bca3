// The forward pass of a policy with continuous actions.
#pragma once

#include "continuous/mixture.hpp"

namespace gmfg::core {

// The chain of each lane under these choices.
std::vector<SparseMatrix> chains_of(const AgentCalls& calls, const Choices& choices);
std::vector<SparseMatrix> chains_of(const Engine& engine, const Mixture& policy, const Block& block,
                                    Input neighbourhood);

// The population that follows the policy, and its neighbourhood. The bounds are those of `given`, and so are
// the transitions unless the pass is `live`. When stationary it is the invariant population, and the one that
// arrives is a guess.
void follow(Engine& engine, const Mixture& policy, Input given, bool live, FieldSpan<double> population,
            Output neighbourhood);

// Both give the policy's own neighbourhood, and return by how much it may still be off, as a share of its
// size. The first finds the population too.
double follow_to_rest(Engine& engine, const Mixture& policy, FieldSpan<double> population,
                      Output neighbourhood);
double neighbourhood_of(Engine& engine, const Mixture& policy, FieldView population, Output neighbourhood);

// Calls body(worker, block), in parallel.
void for_blocks(const Engine& engine, const std::function<void(size_t, const Block&)>& body);
// Between one lane of a tile [S][width] and a plain array.
Numbers lane_of(Tile<const double> tile, size_t lane);
void set_lane(Tile<double> tile, size_t lane, Input numbers);

}  // namespace gmfg::core
