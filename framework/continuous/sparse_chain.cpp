#include "continuous/sparse_chain.hpp"

#include <numeric>
#include "engine/invariant_law.hpp"
#include "passes/affine.hpp"
#include "passes/chain.hpp"

namespace gmfg::core {

namespace {

bool is_narrow(const SparseMatrix& chain) {
  constexpr double steps_for_entry = 400;  // about what an iterative solve takes
  size_t reach = 0;
  for (size_t state = 0; state < chain.rows(); ++state) {
    for (size_t entry = chain.starts[state]; entry < chain.starts[state + 1]; ++entry)
      reach = std::max<size_t>(reach, std::abs(chain.columns[entry] - static_cast<int32_t>(state)));
  }
  return chain.rows() <= 256 || static_cast<double>(chain.rows() * reach * reach) <=
                                    steps_for_entry * static_cast<double>(chain.values.size());
}

// Calls solve(Chain&, the transitions, their only policy).
template <class Solve>
void eliminate(const SparseMatrix& chain, const Solve& solve) {
  const Numbers ones(chain.rows(), 1);
  Chain elimination;
  solve(elimination, Transitions(chain, chain, 1, nullptr),
        Tile<const double>{ones.data(), 1, chain.rows(), 1});
}

// For diagonal[i] x[i] = b[i] + the sum over j other than i of matrix[i][j] x[j].
class GaussSeidel {
 public:
  GaussSeidel(const SparseMatrix& matrix, double factor, const Numbers& diagonal) : diagonal_(diagonal) {
    for (size_t row = 0; row < matrix.rows(); ++row) {
      for (size_t entry = matrix.starts[row]; entry < matrix.starts[row + 1] && diagonal[row] > 0; ++entry) {
        if (const auto column = static_cast<size_t>(matrix.columns[entry]); column != row)
          (column < row ? below_ : above_).add(column, factor * matrix.values[entry] / diagonal[row]);
      }
      below_.end_row();
      above_.end_row();
    }
  }

  // Up the states and down again. The way down needs no new sums over the states below.
  void sweep(Input scaled_b, Output x) {
    sums_.resize(x.size());
    for (size_t row = 0; row < x.size(); ++row)
      x[row] = (sums_[row] = scaled_b[row] + dot(below_, row, x)) + dot(above_, row, x);
    for (size_t row = x.size(); row-- > 0;) x[row] = sums_[row] + dot(above_, row, x);
  }

  bool solve(Output b, double accuracy) {
    Numbers scaled(b.size());
    for (size_t row = 0; row < b.size(); ++row)
      scaled[row] = diagonal_[row] > 0 ? b[row] / diagonal_[row] : 0;
    return solve_affine(b, [&] { Cancellation::poll(), sweep(scaled, b); }, accuracy);
  }

 private:
  static double dot(const SparseMatrix& matrix, size_t row, Input x) {
    double total = 0;
    for (size_t entry = matrix.starts[row]; entry < matrix.starts[row + 1]; ++entry)
      total += matrix.values[entry] * x[matrix.columns[entry]];
    return total;
  }

  const Numbers& diagonal_;
  SparseMatrix below_, above_;
  Numbers sums_;
};

// The chance to leave each state, which is summed so as never to subtract.
Numbers outflows(const SparseMatrix& chain) {
  Numbers leaving(chain.rows());
  for (size_t state = 0; state < chain.rows(); ++state) {
    for (size_t entry = chain.starts[state]; entry < chain.starts[state + 1]; ++entry)
      leaving[state] += std::cmp_equal(chain.columns[entry], state) ? 0 : chain.values[entry];
  }
  return leaving;
}

// The inflow of each state must equal its outflow. Each round solves for the correction that the last one
// still needs.
bool settle_in(const SparseMatrix& chain, const std::vector<size_t>& closed, Input guess, Output law) {
  constexpr double accuracy = 1e-13;
  constexpr int most_rounds = 5;
  const Numbers all = outflows(chain);
  Numbers leaving(chain.rows()), x(chain.rows()), change(chain.rows());
  for (const size_t state : closed) {
    leaving[state] = all[state];
    x[state] = guess[state] + accuracy / static_cast<double>(closed.size());
  }
  const SparseMatrix inflows = chain.transposed(chain.rows());
  GaussSeidel sweeps(inflows, 1, leaving);
  for (int round = 0; round < most_rounds; ++round) {
    const double total = std::accumulate(x.begin(), x.end(), 0.0);
    for (double& mass : x) mass /= total;
    inflows.multiply(x, change);
    double imbalance = 0;
    for (const size_t state : closed) imbalance += std::abs(change[state] -= x[state]);
    if (imbalance <= accuracy || closed.size() == 1) {
      std::ranges::copy(x, law.begin());
      return true;
    }
    if (!sweeps.solve(change, std::max(0.03 * accuracy / imbalance, 1e-7))) return false;
    for (const size_t state : closed) x[state] = std::max(x[state] + change[state], 0.0);
  }
  return false;
}

}  // namespace

void sum_discounted(const SparseMatrix& chain, double discount, double accuracy, Output rewards) {
  if (!is_narrow(chain)) {
    Numbers diagonal = outflows(chain), sums(rewards.begin(), rewards.end());
    for (double& entry : diagonal) entry = 1 - discount + discount * entry;
    if (GaussSeidel(chain, discount, diagonal).solve(sums, accuracy))
      return static_cast<void>(std::ranges::copy(sums, rewards.begin()));
  }
  eliminate(chain, [&](Chain& elimination, const Transitions& transitions, Tile<const double> policy) {
    elimination.factor(transitions, policy, 0, 1 - discount);
    elimination.solve({rewards.data(), 1, rewards.size(), 1}, 0);
  });
}

void settle(const SparseMatrix& chain, Input guess, Output law) {
  if (!is_narrow(chain)) {
    const auto closed = closed_classes(chain);
    if (closed.size() == 1 && settle_in(chain, closed[0], guess, law)) return;
  }
  eliminate(chain, [&](Chain& elimination, const Transitions& transitions, Tile<const double> policy) {
    elimination.settle_exactly(transitions, policy, 0, {law.data(), 1, law.size(), 1});
  });
}

}  // namespace gmfg::core
