// A command's line to its user: stderr and the signals, or what the caller puts in their place.
#pragma once

#include <chrono>
#include <cstdint>
#include <gmfg/detail/caller.hpp>
#include <mutex>
#include <set>
#include <string>
#include <utility>

namespace gmfg::core {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

// While it lives, it is the current one of the thread that made it, and of the workers of that thread's
// loops. So plugins that outlive a command always reach the user of the present one.
class Console {
 public:
  explicit Console(binding::Listener listener = {});
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_progress(); }

  // On a thread that has none, one that writes to stderr.
  static Console& current();
  class Scope {
   public:
    explicit Scope(Console* console) : outer_(std::exchange(current_, console)) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { current_ = outer_; }
    const Console* outer() const { return outer_; }

   private:
    Console* outer_;
  };

  const binding::Listener& listener() const { return listener_; }
  bool interrupted() const;
  // Whether this command was started by a plugin that the other one called.
  bool is_inside(const Console* other) const {
    return this == other || (scope_.outer() != nullptr && scope_.outer()->is_inside(other));
  }

  // Each text is shown once. Warnings show even when quiet.
  void note(const std::string& text);
  void warn(const std::string& text);
  // A line that the user asked for, so it shows even when quiet, and as often as it comes.
  void log(const std::string& text);
  // A bar with the time left, on a terminal only. `share` runs from 0 to 1.
  void progress(double share, double seconds_spent, const std::string& text);
  bool wants_progress() const { return terminal_ && clock_.seconds() > next_draw_; }
  void clear_progress();

 private:
  void say(bool is_warning, const std::string& text, bool once = true);
  void draw(const std::string& line);

  static inline thread_local Console* current_ = nullptr;
  Scope scope_{this};
  binding::Listener listener_;
  bool terminal_, drawn_ = false;
  Stopwatch clock_;
  double next_draw_ = 0.1;
  std::mutex mutex_;
  std::set<std::string> said_;
};

// An option of a command, as the current console's user writes it: such as --force, or force=True.
std::string option_text(const std::string& name, const std::string& value = {});

}  // namespace gmfg::core
