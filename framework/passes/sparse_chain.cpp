#include "passes/sparse_chain.hpp"

#include <numeric>
#include "passes/affine.hpp"

namespace gmfg::core {

namespace {

// Marks the unmarked states that these lead to through unmarked ones, and appends them.
std::vector<size_t> reach(const SparseMatrix& graph, std::vector<size_t> found, std::vector<bool>& marked) {
  for (const size_t state : found) marked[state] = true;
  for (size_t i = 0; i < found.size(); ++i) {
    for (size_t entry = graph.starts[found[i]]; entry < graph.starts[found[i] + 1]; ++entry) {
      const auto next = static_cast<size_t>(graph.columns[entry]);
      if (!marked[next]) found.push_back(next);
      marked[next] = true;
    }
  }
  return found;
}

// The chance to leave each state, which is summed so as never to subtract.
Numbers outflows(const SparseMatrix& chain) {
  Numbers leaving(chain.rows());
  for (size_t state = 0; state < chain.rows(); ++state) {
    for (size_t entry = chain.starts[state]; entry < chain.starts[state + 1]; ++entry)
      leaving[state] += std::cmp_equal(chain.columns[entry], state) ? 0 : chain.values[entry];
  }
  return leaving;
}

// Calls use(the transitions, their only policy).
template <class Use>
void as_transitions(const SparseMatrix& chain, const Use& use) {
  const Numbers ones(chain.rows(), 1);
  use(Transitions(chain, chain, 1, nullptr), Tile<const double>{ones.data(), 1, chain.rows(), 1});
}

// A law is within twice its drift times this of the invariant one: a bound on the mean time to reach its
// heaviest state.
double mixing_time(const SparseMatrix& chain, Numbers leaving, Input law) {
  leaving[std::ranges::max_element(law) - law.begin()] = 0;
  Numbers times(law.size(), 1);
  static_cast<void>(GaussSeidel(chain, 1, leaving).solve(times, 1e-4));  // the loop tells
  for (size_t state = 0; state < times.size(); ++state) {
    if (leaving[state] > 0 && !(times[state] - row_times(chain, state, times.data()) > 0.5)) return HUGE_VAL;
  }
  return 2 * std::ranges::max(times);
}

// The inflow of each state must equal its outflow. Each round solves for the correction that the last one
// still needs.
bool settle_in(const SparseMatrix& chain, const std::vector<size_t>& closed, Input guess, double accuracy,
               Output law) {
  constexpr int most_rounds = 8;
  constexpr double certain_distance = 2e-8, least_drift = 1e-15;
  bool is_proof_wanted = accuracy <= exact_drift;
  const Numbers all = outflows(chain);
  Numbers leaving(chain.rows()), x(chain.rows()), change(chain.rows());
  for (const size_t state : closed) {
    leaving[state] = all[state];
    x[state] = guess[state] + 1e-15 / static_cast<double>(closed.size());
  }
  std::optional<GaussSeidel> sweeps;
  for (int round = 0; round < most_rounds; ++round) {
    const double total = std::accumulate(x.begin(), x.end(), 0.0);
    for (double& mass : x) mass /= total;
    std::ranges::fill(change, 0);
    for (const size_t state : closed) add_row(chain, state, x[state], change.data());
    double imbalance = 0;
    for (const size_t state : closed) imbalance += std::abs(change[state] -= x[state]);
    if (imbalance <= accuracy && std::exchange(is_proof_wanted, false))
      accuracy = certain_distance / 2 / mixing_time(chain, leaving, x);
    if (accuracy < least_drift) return false;
    if (imbalance <= accuracy || closed.size() == 1) {
      std::ranges::copy(x, law.begin());
      return true;
    }
    if (!sweeps) sweeps.emplace(chain.transposed(chain.rows()), 1, leaving);
    static_cast<void>(
        sweeps->solve(change, std::max(0.03 * accuracy / imbalance, 1e-7)));  // the next round tells
    for (const size_t state : closed) x[state] = std::max(x[state] + change[state], 0.0);
  }
  return false;
}

}  // namespace

bool is_narrow(const SparseMatrix& chain) {
  constexpr double steps_for_entry = 400;  // about what an iterative solve takes
  if (chain.rows() <= few_states) return true;
  const auto widest = static_cast<int32_t>(std::sqrt(
      steps_for_entry * static_cast<double>(chain.values.size()) / static_cast<double>(chain.rows())));
  for (size_t state = chain.rows(); state-- > 0;) {
    for (size_t entry = chain.starts[state]; entry < chain.starts[state + 1]; ++entry) {
      if (std::abs(chain.columns[entry] - static_cast<int32_t>(state)) > widest) return false;
    }
  }
  return true;
}

GaussSeidel::GaussSeidel(SparseMatrix matrix, double factor, Numbers diagonal)
    : diagonal_(std::move(diagonal)), matrix_(std::move(matrix)), middles_(matrix_.rows()) {
  const auto [columns, values] = std::pair(matrix_.columns.data(), matrix_.values.data());
  for (size_t row = 0; row < middles_.size(); ++row) {
    const double scale = diagonal_[row] > 0 ? factor / diagonal_[row] : 0;
    size_t middle = matrix_.starts[row];
    for (size_t entry = middle, end = matrix_.starts[row + 1]; entry < end; ++entry) {
      values[entry] *= std::cmp_equal(columns[entry], row) ? 0 : scale;
      if (std::cmp_greater(columns[entry], row)) continue;
      std::swap(columns[entry], columns[middle]);
      std::swap(values[entry], values[middle++]);
    }
    middles_[row] = middle;
  }
}

// A sweep goes up the states and down again. The way down needs no new sums over the states below.
bool GaussSeidel::solve(Output b, double accuracy) const {
  Numbers scaled(b.size()), sums(b.size());
  for (size_t row = 0; row < b.size(); ++row) scaled[row] = diagonal_[row] > 0 ? b[row] / diagonal_[row] : 0;
  const auto sum = [x = b.data(), columns = matrix_.columns.data(), values = matrix_.values.data()](
                       size_t entry, size_t end) {
    double even = 0, odd = 0;
    for (; entry + 1 < end; entry += 2)
      even += values[entry] * x[columns[entry]], odd += values[entry + 1] * x[columns[entry + 1]];
    return even + (entry < end ? odd + values[entry] * x[columns[entry]] : odd);
  };
  const auto sweep = [&, starts = matrix_.starts.data()] {
    Cancellation::poll();
    for (size_t row = 0; row < b.size(); ++row)
      b[row] =
          sum(middles_[row], starts[row + 1]) + (sums[row] = scaled[row] + sum(starts[row], middles_[row]));
    for (size_t row = b.size(); row-- > 0;) b[row] = sums[row] + sum(middles_[row], starts[row + 1]);
  };
  return solve_affine(b, sweep, accuracy);
}

ChainSolver::ChainSolver(SparseMatrix chain, double discount)
    : chain_(std::move(chain)), discount_(discount), is_narrow_(is_narrow(chain_)) {}

void ChainSolver::solve(Output b, double accuracy, bool transposed) {
  if (!is_narrow_ && !elimination_) {
    std::optional<GaussSeidel>& sweeps = sweeps_[transposed ? 1 : 0];
    if (!sweeps) {
      Numbers diagonal = outflows(chain_);
      for (double& entry : diagonal) entry = 1 - discount_ + discount_ * entry;
      transposed ? sweeps.emplace(chain_.transposed(b.size()), discount_, diagonal)
                 : sweeps.emplace(chain_, discount_, diagonal);
    }
    Numbers x(b.begin(), b.end());
    if (sweeps->solve(x, accuracy)) return static_cast<void>(std::ranges::copy(x, b.begin()));
  }
  if (!elimination_) {
    as_transitions(chain_, [&](const Transitions& transitions, Tile<const double> policy) {
      elimination_.emplace().eliminate(transitions, policy, 0, 1 - discount_);
    });
  }
  const Tile<double> tile{b.data(), 1, b.size(), 1};
  transposed ? elimination_->solve_transposed(tile, 0) : elimination_->solve(tile, 0);
}

SparseMatrix chain_of_lane(const SparseMatrix& chains, size_t lane, size_t states) {
  const size_t *starts = &chains.starts[lane * states], first = starts[0], end = starts[states];
  SparseMatrix own{{starts, starts + states + 1},
                   {chains.columns.data() + first, chains.columns.data() + end},
                   {chains.values.data() + first, chains.values.data() + end}};
  for (size_t& start : own.starts) start -= first;
  for (int32_t& column : own.columns) column -= static_cast<int32_t>(lane * states);
  return own;
}

// Searches against the arrows cover all states. A search's root leads only to its own states and those of
// later searches. So, from the last root to the first, one that leads to no closed class found so far lies in
// a new one.
std::vector<std::vector<size_t>> closed_classes(const SparseMatrix& graph) {
  const size_t states = graph.rows();
  const SparseMatrix reversed = graph.transposed(states);
  std::vector<bool> searched(states), leads_to_one(states), in_one(states);
  std::vector<size_t> roots;
  for (size_t state = 0; state < states; ++state) {
    if (!searched[state]) reach(reversed, {roots.emplace_back(state)}, searched);
  }
  std::vector<std::vector<size_t>> classes;
  for (size_t index = roots.size(); index-- > 0;) {
    if (!leads_to_one[roots[index]])
      reach(reversed, classes.emplace_back(reach(graph, {roots[index]}, in_one)), leads_to_one);
  }
  return classes;
}

void settle(const SparseMatrix& chain, Input guess, double accuracy, Output law) {
  if (!is_narrow(chain)) {
    const auto closed = closed_classes(chain);
    if (closed.size() == 1 && settle_in(chain, closed[0], guess, accuracy, law)) return;
  }
  as_transitions(chain, [&](const Transitions& transitions, Tile<const double> policy) {
    Chain().settle_by_elimination(transitions, policy, 0, {law.data(), 1, law.size(), 1});
  });
}

}  // namespace gmfg::core
