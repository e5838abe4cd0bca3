#include "engine/chain.hpp"

#include "support/memory.hpp"

namespace gmfg::core {

void Chain::factor(const Transitions& transitions, Tile<const double> policy, size_t lane, double leak) {
  states_ = policy.states;
  reach_ = 0;
  transitions.for_entries(lane, [&](size_t pair, size_t next, double probability) {
    const size_t state = pair % states_;
    if (probability > 0) reach_ = std::max(reach_, std::max(state, next) - std::min(state, next));
  });
  skew_ = 2 * reach_ + 1 < states_ ? 1 : 0;
  stride_ = std::min(2 * reach_ + 1, states_);
  if (states_ * stride_ > band_.capacity())
    require_memory(8 * static_cast<double>(states_ * stride_), "solving the stationary chain");
  band_.assign(states_ * stride_, 0);
  pivots_.assign(states_, leak);
  transitions.for_entries(lane, [&](size_t pair, size_t next, double probability) {
    if (probability > 0)
      row(pair % states_)[next] += (1 - leak) * probability * policy[pair * policy.width + lane];
  });

  for (size_t state = 0; state < states_; ++state) {
    const double* onward = row(state);
    const size_t end = end_of_band(state);
    const double own_leak = pivots_[state];
    pivots_[state] = std::accumulate(onward + state + 1, onward + end, own_leak);
    for (size_t from = state + 1; from < end; ++from) {
      double* flows = row(from);
      const double multiplier = flows[state] /= pivots_[state];
      if (multiplier == 0) continue;
      pivots_[from] += multiplier * own_leak;
      for (size_t to = state + 1; to < end; ++to) flows[to] += multiplier * onward[to];
    }
  }
}

void Chain::solve(Tile<double> tile, size_t lane) const {
  for (size_t state = 0; state < states_; ++state) {
    for (size_t earlier = first_in_band(state); earlier < state; ++earlier)
      tile(state, lane) += row(state)[earlier] * tile(earlier, lane);
  }
  for (size_t state = states_; state-- > 0;) {
    for (size_t later = state + 1; later < end_of_band(state); ++later)
      tile(state, lane) += row(state)[later] * tile(later, lane);
    tile(state, lane) /= pivots_[state];
  }
}

void Chain::solve_transposed(Tile<double> tile, size_t lane) const {
  for (size_t state = 0; state < states_; ++state) {
    tile(state, lane) /= pivots_[state];
    for (size_t later = state + 1; later < end_of_band(state); ++later)
      tile(later, lane) += row(state)[later] * tile(state, lane);
  }
  for (size_t state = states_; state-- > 0;) {
    for (size_t earlier = first_in_band(state); earlier < state; ++earlier)
      tile(earlier, lane) += row(state)[earlier] * tile(state, lane);
  }
}

}  // namespace gmfg::core
