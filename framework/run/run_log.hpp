// What --verbose shows: each step of the learner, each iteration, and in the end where the time went.
#pragma once

#include <array>

#include "support/console.hpp"

namespace gmfg::core {

enum class Work : uint8_t {
  setting_up,
  learner,
  passes,
  linearising,
  products,
  factoring,
  measuring,
  storing
};

// Only the thread that runs the session may use it.
class RunLog {
 public:
  // The time of its life goes to this work, less that of the timers within it. A null log times nothing.
  class Timer {
   public:
    Timer(RunLog* log, Work work) : log_(log), outer_(log != nullptr ? log->turn_to(work) : work) {}
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() {
      if (log_ != nullptr) log_->turn_to(outer_);
    }

   private:
    RunLog* log_;
    Work outer_;
  };

  void step(const gmfg_step& step) const;
  void line(const std::string& text) const { console_.log(text); }
  void end(const std::string& reason);

 private:
  // Returns the work before.
  Work turn_to(Work work);

  Console& console_ = Console::current();
  Stopwatch clock_;
  Work work_ = Work::setting_up;
  double since_ = 0;
  std::array<double, static_cast<size_t>(Work::storing) + 1> seconds_{};
};

}  // namespace gmfg::core
