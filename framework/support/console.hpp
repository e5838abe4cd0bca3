// A command's line to its user: stderr and the signals, or what the caller puts in their place.
#pragma once

#include <chrono>
#include <cstdint>
#include <gmfg/detail/door.hpp>
#include <mutex>
#include <set>
#include <string>

namespace gmfg::core {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

class Console {
 public:
  explicit Console(bool quiet = false, door::Caller caller = {});
  ~Console() { clear_progress(); }

  const door::Caller& caller() const { return caller_; }
  bool interrupted() const;

  // Each text is shown once. Warnings show even when quiet.
  void note(const std::string& text);
  void warn(const std::string& text);
  // A bar with the time left, on a terminal only. `share` runs from 0 to 1.
  void progress(double share, double seconds_spent, const std::string& text);
  bool wants_progress() const { return terminal_ && clock_.seconds() > next_draw_; }
  void clear_progress();

 private:
  void say(bool is_warning, const std::string& text);
  void draw(const std::string& line);

  door::Caller caller_;
  bool quiet_, terminal_, drawn_ = false;
  Stopwatch clock_;
  double next_draw_ = 0.1;
  std::mutex mutex_;
  std::set<std::string> said_;
};

}  // namespace gmfg::core
