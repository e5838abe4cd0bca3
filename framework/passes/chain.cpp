#include "passes/chain.hpp"

#include "passes/sparse_chain.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

constexpr size_t long_row = 16;  // a shorter one is not worth the call of a kernel
constexpr size_t panel_rows = 16;
constexpr double sparse_accuracy = 1e-14;
// The faintest restart picks the invariant law that the start leads to. With the first, an action whose
// probability a sum to 1 cannot show is as good as unused. The second is faint however slowly a chain mixes.
constexpr double faint_restart = 1e-16, vanishing_restart = 1e-150;

double dot(const double* first, const double* second, size_t count) {
  return count >= long_row ? kernels().dot(first, second, count)
                           : std::inner_product(first, first + count, second, 0.0);
}

void add_multiple(const double* in, double factor, size_t count, double* out) {
  if (count >= long_row) return kernels().add_multiple(in, factor, count, out);
  for (size_t i = 0; i < count; ++i) out[i] += factor * in[i];
}

// The chain of a large game under a policy that uses few actions.
std::optional<SparseMatrix> sparse_chain_of(const Transitions& transitions, Tile<const double> policy,
                                            size_t lane, double least_probability) {
  constexpr size_t most_actions = 8;  // on average
  if (policy.states <= few_states) return {};
  std::vector<std::pair<size_t, size_t>> used;  // states and actions
  for (size_t action = 0; action < policy.actions; ++action) {
    for (size_t state = 0; state < policy.states; ++state) {
      if (policy(state, action, lane) > least_probability) used.emplace_back(state, action);
    }
    if (used.size() > most_actions * policy.states) return {};
  }
  std::ranges::sort(used);
  SparseMatrix chain;
  for (size_t state = 0, i = 0; state < policy.states; ++state) {
    for (; i < used.size() && used[i].first == state; ++i) {
      const size_t action = used[i].second;
      transitions.for_entries(action * policy.states + state, lane, [&](size_t next, double probability) {
        chain.add(next, std::max(probability, 0.0) * policy(state, action, lane));
      });
    }
    chain.end_row();
  }
  return is_narrow(chain) ? std::nullopt : std::optional(std::move(chain));
}

}  // namespace

void Chain::factor(const Transitions& transitions, Tile<const double> policy, size_t lane, double leak) {
  constexpr double least_leak = 1e-4;  // below it, only elimination keeps the digits
  const double unused = 1e-18 * leak;  // a probability that rounding hides beside the leak
  std::optional<SparseMatrix> chain =
      leak >= least_leak ? sparse_chain_of(transitions, policy, lane, unused) : std::nullopt;
  if (!chain) return eliminate(transitions, policy, lane, leak, unused);
  states_ = policy.states;
  sparse_ = std::make_shared<ChainSolver>(std::move(*chain), 1 - leak);
}

void Chain::eliminate(const Transitions& transitions, Tile<const double> policy, size_t lane, double leak,
                      double least_probability) {
  sparse_.reset();
  states_ = policy.states;
  const auto for_flows = [&](const auto& go_on, const auto& visit) {
    for (size_t first = 0; first < policy.actions * states_; first += states_) {
      for (size_t state = 0; state < states_ && go_on(); ++state) {
        const double chosen = policy[(first + state) * policy.width + lane];
        if (chosen <= least_probability) continue;
        transitions.for_entries(first + state, lane, [&](size_t next, double probability) {
          if (probability > 0) visit(state, next, (1 - leak) * probability * chosen);
        });
      }
    }
  };
  reach_ = 0;
  const auto narrow = [&] { return 4 * reach_ < 3 * states_; };  // or else the band saves too little
  for_flows(narrow, [&](size_t state, size_t next, double /*flow*/) {
    reach_ = std::max(reach_, std::max(state, next) - std::min(state, next));
  });
  if (!narrow()) reach_ = states_ - 1;
  skew_ = 2 * reach_ + 1 < states_ ? 1 : 0;
  stride_ = std::min(2 * reach_ + 1, states_);
  if (states_ * stride_ > band_.capacity())
    require_memory(8 * static_cast<double>(states_ * stride_), "solving the stationary chain");
  band_.assign(states_ * stride_, 0);
  pivots_.resize(states_);
  leaks_.resize(states_);
  for_flows([] { return true; }, [&](size_t state, size_t next, double flow) { row(state)[next] += flow; });

  // The rows of a panel take the earlier ones in turn, so those are read from memory once for all of them.
  std::ranges::fill(leaks_, leak);
  for (size_t first = 0; first < states_; first += panel_rows) {
    Cancellation::poll();
    const size_t end = std::min(first + panel_rows, states_);
    size_t reached[panel_rows];
    for (size_t from = first; from < end; ++from) reached[from - first] = first_in_band(from);
    for (size_t limit = first_in_band(first) / 4 * 4 + 4; limit <= first; limit += 4) {
      for (size_t from = first; from < end; ++from)
        reached[from - first] = eliminate_in(from, reached[from - first], limit);
    }
    for (size_t from = first; from < end; ++from) {
      eliminate_in(from, reached[from - first], from);
      pivots_[from] = std::accumulate(row(from) + from + 1, row(from) + end_of_band(from), leaks_[from]);
    }
  }
}

// Earlier states hand on what flows into them. Where their rows reach the last state, four do so in one pass.
size_t Chain::eliminate_in(size_t from, size_t state, size_t limit) {
  double* flows = row(from);
  while (state < from) {
    const bool four = end_of_band(state) == states_ && state + 4 <= from && states_ - state >= long_row;
    const size_t first = state, last = first + (four ? 4 : 1), end = four ? last : end_of_band(state);
    if (last > limit) break;
    bool any = false;
    for (; state < last; ++state) {
      if (flows[state] == 0) continue;
      any = true;
      flows[state] /= pivots_[state];
      leaks_[from] += flows[state] * leaks_[state];
      add_multiple(row(state) + state + 1, flows[state], end - state - 1, flows + state + 1);
    }
    if (four && any)
      kernels().add_four_multiples(row(first) + last, stride_ - skew_, flows + first, states_ - last,
                                   flows + last);
  }
  return state;
}

template <class Solve>
void Chain::in_lane(Tile<double> tile, size_t lane, const Solve& solve) const {
  if (tile.width == 1) return solve(tile.data);
  thread_local Numbers own;
  own.resize(states_);
  for (size_t state = 0; state < states_; ++state) own[state] = tile(state, lane);
  solve(own.data());
  for (size_t state = 0; state < states_; ++state) tile(state, lane) = own[state];
}

void Chain::follow(double leak, Tile<double> law, size_t lane) const {
  for (size_t state = 0; state < states_; ++state) law(state, lane) *= leak;
  solve_transposed(law, lane);
}

// Restarts shift the law by about their chance times the mixing time. A second round from the result shows
// that.
void Chain::settle(const Transitions& transitions, Tile<const double> policy, size_t lane, double restart,
                   Tile<double> law) {
  constexpr double rounding = 1e-12;
  const double leak = std::clamp(restart, faint_restart, 1.0);
  factor(transitions, policy, lane, leak);
  if (restart >= faint_restart) return follow(leak, law, lane);
  Numbers start(states_), again(states_);
  for (size_t state = 0; state < states_; ++state) start[state] = law(state, lane);
  follow(leak, law, lane);
  for (size_t state = 0; state < states_; ++state) again[state] = law(state, lane);
  follow(leak, {again.data(), 1, states_, 1}, 0);
  double shift = 0;
  for (size_t state = 0; state < states_; ++state) shift += std::abs(again[state] - law(state, lane));
  if (shift <= rounding) return;
  for (size_t state = 0; state < states_; ++state) law(state, lane) = start[state];
  settle_exactly(transitions, policy, lane, law);
}

void Chain::settle_exactly(const Transitions& transitions, Tile<const double> policy, size_t lane,
                           Tile<double> law) {
  const std::optional<SparseMatrix> chain = sparse_chain_of(transitions, policy, lane, faint_restart);
  if (!chain) return settle_by_elimination(transitions, policy, lane, law);
  states_ = policy.states;
  in_lane(law, lane,
          [&](double* x) { core::settle(*chain, Numbers(x, x + states_), exact_drift, {x, states_}); });
}

void Chain::settle_by_elimination(const Transitions& transitions, Tile<const double> policy, size_t lane,
                                  Tile<double> law) {
  eliminate(transitions, policy, lane, vanishing_restart, faint_restart);
  follow(vanishing_restart, law, lane);
}

void Chain::solve(Tile<double> tile, size_t lane) const {
  in_lane(tile, lane, [&](double* x) {
    if (sparse_) return sparse_->solve({x, states_}, sparse_accuracy);
    const auto sum = [&](size_t state, size_t first, size_t end) {
      return dot(row(state) + first, x + first, end - first);
    };
    for (size_t state = 0; state < states_; ++state) x[state] += sum(state, first_in_band(state), state);
    for (size_t state = states_; state-- > 0;)
      x[state] = (x[state] + sum(state, state + 1, end_of_band(state))) / pivots_[state];
  });
}

void Chain::solve_transposed(Tile<double> tile, size_t lane) const {
  in_lane(tile, lane, [&](double* x) {
    if (sparse_) return sparse_->solve_transposed({x, states_}, sparse_accuracy);
    const auto spread = [&](size_t state, size_t first, size_t end) {
      add_multiple(row(state) + first, x[state], end - first, x + first);
    };
    for (size_t state = 0; state < states_; ++state) {
      x[state] /= pivots_[state];
      spread(state, state + 1, end_of_band(state));
    }
    for (size_t state = states_; state-- > 0;) spread(state, first_in_band(state), state);
  });
}

}  // namespace gmfg::core
