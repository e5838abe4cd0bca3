// Times the first few calls of some work, since a plugin's cost cannot be told from its sizes. It only
// decides whether a loop is spread over threads, which changes no result.
#pragma once

#include <algorithm>
#include <atomic>

#include "support/console.hpp"

namespace gmfg::core {

class CostMeter {
 public:
  // The least seen, which leaves out cold caches; the guess until the calls are done.
  double nanoseconds(double guess = 0) const {
    return calls_left_.load(std::memory_order_relaxed) > 0 ? guess : least_.load();
  }

  template <class Work>
  void time(const Work& work) {
    if (calls_left_.load(std::memory_order_relaxed) <= 0) return work();
    const Stopwatch clock;
    work();
    least_ = std::min(least_.load(), 1e9 * clock.seconds());
    --calls_left_;
  }

 private:
  std::atomic<int> calls_left_{4};
  std::atomic<double> least_{1e18};
};

}  // namespace gmfg::core
