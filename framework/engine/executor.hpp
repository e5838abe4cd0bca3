// The parallel loop. Tasks write to places of their own and sums are taken afterwards in index order, so
// results do not depend on the number of threads.
#pragma once

#include <cstddef>
#include <memory>

namespace gmfg::core {

// While it lives, this thread treats subnormal numbers as zero. Vanishing probabilities would otherwise
// slow arithmetic many times over.
class FlushSubnormals {
 public:
  FlushSubnormals();
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;
  ~FlushSubnormals();

 private:
  unsigned saved_ = 0;
};

class Executor {
 public:
  // 0 means all cores. An `eager` executor spreads even cheap loops, which is for finding races.
  explicit Executor(int threads = 0, bool eager = false);
  ~Executor();

  size_t workers() const { return workers_; }
  // Whether a loop of this size would be spread. `cost` is about the nanoseconds of one task.
  bool spreads(size_t count, double cost) const {
    return workers_ > 1 && count > 1 && (eager_ || static_cast<double>(count) * cost >= least_parallel_cost);
  }

  // Calls body(worker, index) for each index. If several throw, the lowest index's exception is rethrown.
  template <class Body>
  void for_each(size_t count, double cost, const Body& body) const {
    if (!spreads(count, cost)) {
      for (size_t index = 0; index < count; ++index) body(size_t{0}, index);
      return;
    }
    spread(count, cost, &body, [](const void* erased, size_t worker, size_t index) {
      (*static_cast<const Body*>(erased))(worker, index);
    });
  }

 private:
  using Task = void (*)(const void* body, size_t worker, size_t index);
  static constexpr double least_parallel_cost = 12'000;
  struct Pool;

  void spread(size_t count, double cost, const void* body, Task task) const;

  size_t workers_;
  bool eager_;
  std::unique_ptr<Pool> pool_;
};

}  // namespace gmfg::core
