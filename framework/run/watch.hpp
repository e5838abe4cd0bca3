// Cuts a long iteration short when the user interrupts it or its time runs out.
#pragma once

#include <atomic>
#include <cmath>
#include <optional>

#include "engine/executor.hpp"
#include "support/console.hpp"

namespace gmfg::core {

class Watch {
 public:
  // The time counts from now.
  Watch(Executor& executor, const Console& console, std::optional<double> max_seconds)
      : executor_(executor), console_(console), max_seconds_(max_seconds) {}

  bool out_of_time() const { return max_seconds_ && clock_.seconds() >= *max_seconds_; }

  // Returns false if the work was cut short, which leaves what it was changing in no known state. The fault
  // that does so passes through plugins, which may reword or swallow it.
  bool run(const std::function<void()>& work);

 private:
  void check();

  Executor& executor_;
  const Console& console_;
  std::optional<double> max_seconds_;
  Stopwatch clock_;
  std::atomic<double> interrupted_at_{HUGE_VAL};
  std::atomic<bool> cut_{false};
};

}  // namespace gmfg::core
