// The forward pass of a policy with continuous actions.
#pragma once

#include "continuous/mixture.hpp"

namespace gmfg::core {

// Whether agents can move in the neighbourhood that they make as they go. Otherwise that takes a given one.
bool can_move_in_own_neighbourhood(const Engine& engine);

// That, or the moves do not depend on it.
bool follows_in_one_pass(const Engine& engine);

// The population that follows the policy, and its neighbourhood. The policy lies within the bounds of
// `given`. When stationary it is the invariant population, and the one that arrives is a guess.
void follow(Engine& engine, const AllChoices& policy, Input given, double drift, CellField& population,
            Output neighbourhood);

// Both give the policy's own neighbourhood, and return by how much it may still be off, as a share of its
// size. The first finds the population too.
double follow_to_rest(Engine& engine, const Mixture& policy, Field& population, Output neighbourhood);
double neighbourhood_of(Engine& engine, const Mixture& policy, FieldView population, Output neighbourhood);

// Sets a block's own features at one date of a window, from the matrix of the whole window and that date's
// masses.
void measure_date(const Sizes& sizes, const Window& window, int time, const SparseMatrix& features,
                  const double* masses, Output neighbourhood);
// Adds where these masses go in one step, by the rows from `first_row` on.
void add_flows(const SparseMatrix& flows, size_t first_row, Input masses, double* next);
// The chain of each class of a block, when stationary.
std::vector<SparseMatrix> chains_of(const Engine& engine, const Mixture& policy, const Block& block,
                                    Input neighbourhood);

}  // namespace gmfg::core
