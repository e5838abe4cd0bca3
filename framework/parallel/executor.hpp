// The parallel loop. Tasks write to places of their own and sums are taken afterwards in index order, so
// results do not depend on the number of threads.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "support/cancellation.hpp"

namespace gmfg::core {

// While it lives, this thread treats subnormal numbers as zero. Vanishing probabilities would otherwise
// slow arithmetic many times over.
class FlushSubnormals {
 public:
  explicit FlushSubnormals(bool flushes = true);
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;
  ~FlushSubnormals();

 private:
  unsigned saved_ = 0;
};

class Executor {
 public:
  // See usable_threads(). An `eager` executor spreads even cheap loops, which is for finding races.
  explicit Executor(int threads, bool eager = false);
  ~Executor();

  size_t workers() const { return workers_; }
  // Whether a loop of this size would be spread. `cost` is about the nanoseconds of one task.
  bool spreads(size_t count, double cost) const {
    return workers_ > 1 && count > 1 && (eager_ || static_cast<double>(count) * cost >= least_parallel_cost);
  }

  // Calls body(worker, index) for each index. If several throw, the lowest index's exception is rethrown.
  template <class Body>
  void for_each(size_t count, double cost, const Body& body) const {
    const auto polled = [&, every_task = cost >= least_polled_cost](size_t worker, size_t index) {
      if (every_task || index % tasks_between_polls == 0) Cancellation::poll();
      body(worker, index);
    };
    if (!spreads(count, cost)) {
      for (size_t index = 0; index < count; ++index) polled(size_t{0}, index);
      return;
    }
    spread(count, cost, &polled, [](const void* erased, size_t worker, size_t index) {
      (*static_cast<decltype(&polled)>(erased))(worker, index);
    });
  }

  // For each step in turn: body(worker, step, index) for each index, and then between(step) on one thread.
  // The threads stay together throughout, which makes a step far cheaper than a loop of its own.
  template <class Body, class Between>
  void for_steps(int steps, size_t count, double cost, const Body& body, const Between& between) const {
    const double step_cost = static_cast<double>(count) * cost;
    if (step_cost >= least_step_cost && step_cost < 20 * least_parallel_cost && spreads(count, cost * steps))
      return in_lockstep(steps, count, body, between);
    for (int step = 0; step < steps; ++step) {
      for_each(count, cost, [&](size_t worker, size_t index) { body(worker, step, index); });
      between(step);
    }
  }

 private:
  using Task = void (*)(const void* body, size_t worker, size_t index);
  static constexpr double least_parallel_cost = 12'000, least_step_cost = 3'000, least_polled_cost = 10'000;
  static constexpr size_t tasks_between_polls = 256;
  struct Pool;

  void start_threads() const;
  // Calls work(worker) at least once, and on as many workers at once as are free. It must not throw.
  void on_all_workers(const std::function<void(size_t)>& work) const;
  void in_lockstep(int steps, size_t count, const std::function<void(size_t, int, size_t)>& body,
                   const std::function<void(int)>& between) const;
  void spread(size_t count, double cost, const void* body, Task task) const;

  size_t workers_;
  bool eager_;

  std::unique_ptr<Pool> pool_;
};

}  // namespace gmfg::core
