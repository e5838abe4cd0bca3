#include "support/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

namespace gmfg::core {

Console::Console(bool quiet) : quiet_(quiet), terminal_(!quiet && isatty(STDERR_FILENO) != 0) {}

void Console::note(const std::string& text) {
  if (!quiet_) say(text);
}

void Console::warn(const std::string& text) { say("warning: " + text); }

void Console::say(const std::string& line) {
  const std::lock_guard lock(mutex_);
  if (!said_.insert(line).second) return;
  clear_progress();
  std::fprintf(stderr, "%s\n", line.c_str());
}

void Console::progress(double share, double seconds_spent, const std::string& text) {
  if (!wants_progress()) return;
  next_draw_ = clock_.seconds() + 0.1;
  share = std::clamp(share, 1e-9, 1.0);
  const auto left = static_cast<int64_t>(std::min(seconds_spent * (1 - share) / share, 359999.0));
  const std::string line = fmt::format("\r[{:<16}] {}:{:02}:{:02} left  {:.44}\033[K",
                                       std::string(static_cast<size_t>(16 * share), '#'), left / 3600,
                                       left / 60 % 60, left % 60, text);
  std::fputs(line.c_str(), stderr);
  drawn_ = true;
}

void Console::clear_progress() {
  if (drawn_) std::fputs("\r\033[K", stderr);
  drawn_ = false;
}

}  // namespace gmfg::core
