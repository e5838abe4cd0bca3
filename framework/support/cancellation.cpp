#include "support/cancellation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/interrupt.hpp"

namespace gmfg::core {

void Cancellation::check() {
  constexpr double grace_seconds = 0.3;
  if (outer_ != nullptr) outer_->check();
  if (console_.interrupted() && interrupted_at_ == HUGE_VAL) interrupted_at_ = seconds();
  const double end = std::min(interrupted_at_.load(), max_seconds_);
  if (end == HUGE_VAL || seconds() < std::max(end, started_at_) + grace_seconds) return;
  cut_ = true;
  throw std::runtime_error("the run was stopped");
}

bool Cancellation::run(const std::function<void()>& work) {
  const Scope scope(this);
  started_at_ = seconds();
  cut_ = false;
  try {
    work();
  } catch (const std::exception&) {
    if (!cut_) throw;
  }
  return !cut_;
}

void Cancellation::fail(const char* what) const {
  if (console_.interrupted()) throw Interrupted(fmt::format("interrupted while {}", what));
  throw std::runtime_error(fmt::format("max_seconds ran out while {}, so there is no result", what));
}

}  // namespace gmfg::core
