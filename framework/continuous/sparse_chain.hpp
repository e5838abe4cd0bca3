// Linear solves with a Markov chain that is given as a sparse matrix. A narrow one is eliminated. For any
// other, a Krylov method speeds up sweeps of Gauss and Seidel, which follow a drift up or down the states in
// one go.
#pragma once

#include <gmfg/graphon.hpp>
#include "simd/sparse_matrix.hpp"

namespace gmfg::core {

// Replaces rewards by their discounted sums, up to this share of their size.
void sum_discounted(const SparseMatrix& chain, double discount, double accuracy, Output rewards);
// Replaces a law by the invariant one that it leads to. `guess` only saves time.
void settle(const SparseMatrix& chain, Input guess, Output law);

}  // namespace gmfg::core
