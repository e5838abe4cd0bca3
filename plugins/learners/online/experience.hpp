// Action values from sampled steps, as running means that stay true to changing state values.
//
// A mean of targets r + V(x') goes stale when V changes, and over many stages that lag swamps the
// differences between actions. So each pair remembers its last few successors, and when V changes, Q moves
// at once by their mean change. Only the change passes through this small sample, not V itself.
#pragma once

#include <gmfg/gmfg.hpp>

class Experience {
 public:
  static constexpr size_t remembered = 8;
  static constexpr double bytes_per_pair = 8 + 8 + 4 * (remembered + 1);

  gmfg::Field q, weights;  // a weight of 0: never tried

  void start(const gmfg::Sizes& sizes) {
    q = weights = gmfg::Field(sizes.policy());
    successors_.assign(q.size() * remembered, 0);
    seen_.assign(q.size(), 0);
  }
  void state(gmfg::Archive& archive) { archive(q, weights, successors_, seen_); }

  // Makes room for this iteration's steps to have that weight, times each lane's haste.
  void fade(const gmfg::Place& at, double weight, gmfg::Tile<const double> haste) {
    const gmfg::Tile<double> tile = weights.tile(at.block, at.time);
    for (size_t row = 0; row < tile.size(); row += tile.width) {
      for (size_t lane = 0; lane < tile.width; ++lane) {
        double& own = tile[row + lane];
        own = own > 0 ? std::max(own * (1 - weight * haste[lane]), 1e-3) : 0;
      }
    }
  }

  // `entry` indexes the whole field.
  void add(size_t entry, int32_t next_state, double target) {
    q[entry] += (target - q[entry]) / ++weights[entry];
    uint32_t& seen = seen_[entry];
    successors_[entry * remembered + seen % remembered] = next_state;
    seen = seen + 1 < 2 * remembered ? seen + 1 : remembered;
  }

  void follow(const gmfg::Place& at, gmfg::Tile<const double> value_changes, double discount) {
    const gmfg::Tile<double> tile = q.tile(at.block, at.time);
    const auto first = static_cast<size_t>(tile.data - q.data());
    for (size_t row = 0; row < tile.size(); row += tile.width) {
      for (size_t lane = 0; lane < tile.width; ++lane) {
        const size_t entry = first + row + lane, count = std::min<size_t>(seen_[entry], remembered);
        if (count == 0) continue;
        double total = 0;
        for (size_t i = 0; i < count; ++i) total += value_changes(successors_[entry * remembered + i], lane);
        q[entry] += discount * total / static_cast<double>(count);
      }
    }
  }

 private:
  gmfg::Aligned<int32_t> successors_;
  gmfg::Aligned<uint32_t> seen_;  // counts up to `remembered`, then goes round
};
