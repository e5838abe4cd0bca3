#include "parallel/executor.hpp"

#include <doctest/doctest.h>

#include <stdexcept>
#include <string>
#include <vector>

using gmfg::core::Executor;

TEST_CASE("a parallel loop visits each index once, and reports the lowest failure") {
  for (const int threads : {1, 2, 5}) {
    const Executor executor(threads, true);
    std::vector<int> visits(1001);
    executor.for_each(visits.size(), 1, [&](size_t worker, size_t index) {
      visits[index] += worker < executor.workers() ? 1 : 2;
    });
    CHECK(visits == std::vector<int>(1001, 1));
    const auto fail_from_17 = [](size_t /*worker*/, size_t index) {
      if (index >= 17) throw std::runtime_error(std::to_string(index));
    };
    for (int round = 0; round < 20; ++round) CHECK_THROWS_WITH(executor.for_each(100, 1, fail_from_17), "17");
  }
}

TEST_CASE("steps in lockstep see all of the step before") {
  for (const int threads : {1, 2, 5}) {
    const Executor executor(threads, true);
    std::vector<int64_t> parts(7);
    int64_t total = 1;
    const auto sum = [&](int /*step*/) {
      total = 0;
      for (const int64_t part : parts) total += part;
    };
    executor.for_steps(
        20, parts.size(), 1000, [&](size_t /*worker*/, int /*step*/, size_t index) { parts[index] = total; },
        sum);
    CHECK(total == 79'792'266'297'612'001);  // 7 to the 20th
    const auto fail = [](size_t /*worker*/, int step, size_t index) {
      if (step >= 3 && index >= 2) throw std::runtime_error(std::to_string(step) + std::to_string(index));
    };
    CHECK_THROWS_WITH(executor.for_steps(20, parts.size(), 1000, fail, sum), "32");
  }
}
