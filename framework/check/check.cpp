#include "check/check.hpp"

#include <cmath>
#include <future>

namespace gmfg::core {

bool differ(double first, double second, double share) {
  return !(std::abs(first - second) <= share * (std::abs(first) + std::abs(second)) + 1e-14);
}

void require_same_under_threads(size_t cases, const std::function<Numbers(size_t)>& compute) {
  constexpr size_t threads = 4;
  constexpr double seconds = 0.15;
  std::vector<Numbers> alone(cases);
  for (size_t index = 0; index < cases; ++index) alone[index] = compute(index);
  const Stopwatch clock;
  std::vector<std::future<void>> running(threads);
  for (size_t thread = 0; thread < threads; ++thread) {
    running[thread] = std::async(std::launch::async, [&, thread] {
      for (size_t round = 0; round < cases || clock.seconds() < seconds; ++round) {
        const size_t index = (round + thread) % cases;
        require(
            compute(index) == alone[index],
            "the same call gave different results when threads ran it; it must not keep state between calls");
      }
    });
  }
  for (auto& thread : running) thread.get();
}

}  // namespace gmfg::core
