// Linear solves with a Markov chain P that is given as a sparse matrix. A narrow one is eliminated. For any
// other, a Krylov method speeds up sweeps of Gauss and Seidel, which follow a drift up or down the states in
// one go.
#pragma once

#include <gmfg/graphon.hpp>
#include "passes/chain.hpp"
#include "simd/sparse_matrix.hpp"

namespace gmfg::core {

constexpr size_t few_states = 256;
// Whether elimination is the faster way.
bool is_narrow(const SparseMatrix& chain);

// For diagonal[i] x[i] = b[i] + factor times the sum over j other than i of matrix[i][j] x[j]. Where the
// diagonal is 0, so is x.
class GaussSeidel {
 public:
  GaussSeidel(SparseMatrix matrix, double factor, Numbers diagonal);
  // Replaces b by x, up to this share of its size. False if it failed.
  [[nodiscard]] bool solve(Output b, double accuracy) const;

 private:
  Numbers diagonal_;
  SparseMatrix matrix_;  // scaled, with the entries below the diagonal first in each row
  std::vector<size_t> middles_;
};

// For A = I - discount P.
class ChainSolver {
 public:
  ChainSolver(SparseMatrix chain, double discount);

  // Replace b by the solution of A x = b, or of x A = b, up to this share of its size.
  void solve(Output b, double accuracy) { solve(b, accuracy, false); }
  void solve_transposed(Output b, double accuracy) { solve(b, accuracy, true); }

 private:
  void solve(Output b, double accuracy, bool transposed);

  SparseMatrix chain_;
  double discount_;
  bool is_narrow_;
  std::optional<Chain> elimination_;
  std::optional<GaussSeidel> sweeps_[2];  // the second for the transposed
};

// The chain of one lane, from those of all lanes of a date.
SparseMatrix chain_of_lane(const SparseMatrix& chains, size_t lane, size_t states);
// The sets of states that reach each other and no other state. Row x of the graph lists the successors of x.
std::vector<std::vector<size_t>> closed_classes(const SparseMatrix& graph);

constexpr double exact_drift = 1e-13;
// Replaces a law by the invariant one that it leads to, up to this drift in one step. With `exact_drift` it
// is also proved to be near that law, however slowly the chain mixes. `guess` only saves time.
void settle(const SparseMatrix& chain, Input guess, double accuracy, Output law);

}  // namespace gmfg::core
