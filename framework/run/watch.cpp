#include "run/watch.hpp"

#include <stdexcept>

namespace gmfg::core {
namespace {

constexpr double grace_seconds = 0.3;  // in which an iteration may still end by itself

}  // namespace

void Watch::check() {
  if (console_.interrupted() && interrupted_at_ == HUGE_VAL) interrupted_at_ = clock_.seconds();
  const double end = std::min(interrupted_at_.load(), max_seconds_.value_or(HUGE_VAL));
  if (end == HUGE_VAL || clock_.seconds() < end + grace_seconds) return;
  cut_ = true;
  throw std::runtime_error("the run was stopped");
}

bool Watch::run(const std::function<void()>& work) {
  executor_.set_watch([this] { check(); });
  try {
    work();
  } catch (const std::exception&) {
    executor_.set_watch({});
    if (!cut_) throw;
  }
  executor_.set_watch({});
  return !cut_;
}

}  // namespace gmfg::core
