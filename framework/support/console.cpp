#include "support/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "support/interrupt.hpp"

namespace gmfg::core {

Console::Console(binding::Listener listener)
    : listener_(std::move(listener)),
      terminal_(!listener_.quiet &&
                (listener_.tell ? bool(listener_.show_progress) : isatty(STDERR_FILENO) != 0)) {}

Console& Console::current() {
  if (current_ != nullptr) return *current_;
  const Scope unchanged(nullptr);
  static auto* const plain = new Console;
  return *plain;
}

bool Console::interrupted() const { return listener_.interrupted ? listener_.interrupted() : signal_came(); }

std::string option_text(const std::string& name, const std::string& value) {
  const binding::Front front = Console::current().listener().front;
  if (front == binding::Front::program) return "--" + name + (value.empty() ? "" : " " + value);
  if (front == binding::Front::python && (name == "force" || name == "resume")) return name + "=True";
  return value.empty() ? "`" + name + "`" : name + "='" + value + "'";
}

void Console::note(const std::string& text) {
  if (!listener_.quiet) say(false, text);
}

void Console::warn(const std::string& text) { say(true, text); }

void Console::log(const std::string& text) { say(false, text, false); }

void Console::say(bool is_warning, const std::string& text, bool once) {
  const std::lock_guard lock(mutex_);
  const std::string line = (is_warning ? "warning: " : "") + text;
  if (once && !said_.insert(line).second) return;
  clear_progress();
  if (listener_.tell) return listener_.tell(is_warning, text);
  std::fprintf(stderr, "%s\n", line.c_str());
}

void Console::progress(double share, double seconds_spent, const std::string& text) {
  if (!wants_progress()) return;
  next_draw_ = clock_.seconds() + 0.1;
  share = std::clamp(share, 1e-9, 1.0);
  const auto left = static_cast<int64_t>(std::min(seconds_spent * (1 - share) / share, 359999.0));
  draw(fmt::format("[{:<16}] {}:{:02}:{:02} left  {:.44}", std::string(static_cast<size_t>(16 * share), '#'),
                   left / 3600, left / 60 % 60, left % 60, text));
}

void Console::clear_progress() {
  if (drawn_) draw("");
}

void Console::draw(const std::string& line) {
  drawn_ = !line.empty();
  if (listener_.show_progress) return listener_.show_progress(line);
  std::fprintf(stderr, "\r%s\033[K", line.c_str());
}

}  // namespace gmfg::core
