// Linear solves with the Markov chain P of one class under a policy: A = I - (1 - leak) P.
//
// Elimination in the manner of Grassmann, Taksar and Heyman never subtracts, so it stays accurate when the
// chain is periodic, falls apart, or leaks as little as 1e-16. It takes S b^2 steps for a band of width b. A
// large chain with few moves from each state goes to sparse_chain.hpp instead.
#pragma once

#include "passes/decision_process.hpp"

namespace gmfg::core {

class ChainSolver;

class alignas(64) Chain {
 public:
  // The policy must be as it is played: see Transitions::played.
  void factor(const Transitions& transitions, Tile<const double> policy, size_t lane, double leak);
  // The same by elimination alone. Actions up to the least probability count as unused.
  void eliminate(const Transitions& transitions, Tile<const double> policy, size_t lane, double leak,
                 double least_probability = 0);

  // Replace one lane of a tile [S][width] by the solution of A x = it, or of x A = it.
  void solve(Tile<double> tile, size_t lane) const;
  void solve_transposed(Tile<double> tile, size_t lane) const;
  // Replaces one lane of a law by the invariant law of agents who go back to it with the chance `restart`.
  void settle(const Transitions& transitions, Tile<const double> policy, size_t lane, double restart,
              Tile<double> law);
  // The same without any restart: the invariant law that this one leads to.
  void settle_exactly(const Transitions& transitions, Tile<const double> policy, size_t lane,
                      Tile<double> law);

  void settle_by_elimination(const Transitions& transitions, Tile<const double> policy, size_t lane,
                             Tile<double> law);

  double bytes() const { return 8 * static_cast<double>(band_.size() + 2 * states_); }

 private:
  // Eliminates from one row the states from this one on, but none from the limit on. Returns the next.
  size_t eliminate_in(size_t from, size_t state, size_t limit);
  // Replaces x by the solution of x A = leak times it.
  void follow(double leak, Tile<double> law, size_t lane) const;
  // Calls solve(numbers) on one lane, made contiguous.
  template <class Solve>
  void in_lane(Tile<double> tile, size_t lane, const Solve& solve) const;
  size_t first_in_band(size_t state) const { return state > reach_ ? state - reach_ : 0; }
  size_t end_of_band(size_t state) const { return std::min(states_, state + reach_ + 1); }
  // Row `from` of the band, indexed by the state itself.
  double* row(size_t from) { return band_.data() + from * (stride_ - skew_) + skew_ * reach_; }
  const double* row(size_t from) const { return const_cast<Chain*>(this)->row(from); }

  size_t states_ = 0, reach_ = 0, stride_ = 0, skew_ = 0;
  std::vector<double> band_;  // the flows between states; below the diagonal, the multipliers
  std::vector<double> pivots_, leaks_;
  std::shared_ptr<ChainSolver> sparse_;  // in place of the band
};

}  // namespace gmfg::core
