// Cuts long work short when the user interrupts it or its time runs out. Every long loop polls.
#pragma once

#include <atomic>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "support/console.hpp"

namespace gmfg::core {

class Cancellation {
 public:
  // The time counts from now.
  explicit Cancellation(const Console& console, std::optional<double> max_seconds = {})
      : console_(console), max_seconds_(max_seconds.value_or(HUGE_VAL)) {}

  double seconds() const { return clock_.seconds(); }
  bool out_of_time() const { return seconds() >= max_seconds_; }

  // Returns false if the work was cut short, which leaves what it was changing in no known state. The fault
  // that does so passes through plugins, which may reword or swallow it. Even work that starts late gets a
  // moment to end by itself.
  bool run(const std::function<void()>& work);
  // For work without which there is no result: it throws instead. `what` completes "while ...".
  void require(const char* what, const std::function<void()>& work) {
    if (!run(work)) fail(what);
  }
  [[noreturn]] void fail(const char* what) const;

  // Throws if the work that this thread serves must stop.
  static void poll() {
    if (current_ != nullptr) current_->check();
  }
  static Cancellation* current() { return current_; }

  // While it lives, this thread serves the work of that cancellation.
  class Scope {
   public:
    explicit Scope(Cancellation* cancellation) : outer_(std::exchange(current_, cancellation)) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { current_ = outer_; }

   private:
    Cancellation* outer_;
  };

 private:
  void check();

  static inline thread_local Cancellation* current_ = nullptr;
  Cancellation* outer_ = current_;  // of a run whose learner has started this work
  const Console& console_;
  double max_seconds_, started_at_ = 0;
  Stopwatch clock_;
  std::atomic<double> interrupted_at_{HUGE_VAL};
  std::atomic<bool> cut_{false};
};

}  // namespace gmfg::core
