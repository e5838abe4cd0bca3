// What a population would gain by one better step: its mean of max Q less the policy's mean of Q, summed over
// the times that a backward pass visits. With the optimal Q this is the exploitability, and with the policy's
// own Q it is less. It costs no pass of its own, but it weighs all classes alike.
#pragma once

#include "candidate.hpp"
#include "chunks.hpp"

class Regret {
 public:
  Regret(const gmfg::Host& host, const gmfg::Sizes& sizes)
      : host_(host), sizes_(sizes), blocks_(sizes.blocks()) {}

  void add(const gmfg::Place& at, gmfg::Tile<const double> q, const Candidate& candidate) {
    host_.vectorised([&] {
      blocks_[at.block.index] +=
          of_tile(q, candidate.population.tile(at.block, at.time), candidate.policy.tile(at.block, at.time));
    });
  }

  double total() const {
    const double mean =
        std::accumulate(blocks_.begin(), blocks_.end(), 0.0) / static_cast<double>(sizes_.classes);
    return sizes_.stationary() ? mean / (1 - sizes_.discount) : mean;
  }

 private:
  static double of_tile(gmfg::Tile<const double> q, gmfg::Tile<const double> population,
                        gmfg::Tile<const double> policy) {
    double total = 0;
    for_runs(q.columns(), [&](size_t first, size_t count) {
      double best[run_length], mean[run_length] = {};
      for (size_t i = 0; i < count; ++i) best[i] = q[first + i];
      for (size_t row = first; row < q.size(); row += q.columns()) {
        for (size_t i = 0; i < count; ++i) {
          best[i] = std::max(best[i], q[row + i]);
          mean[i] += policy[row + i] * q[row + i];
        }
      }
      total += sum_of<double>(count, [&](size_t i) { return population[first + i] * (best[i] - mean[i]); });
    });
    return total;
  }

  gmfg::Host host_;
  gmfg::Sizes sizes_;
  std::vector<double> blocks_;
};
