#include "run/watch.hpp"

#include "support/interrupt.hpp"

namespace gmfg::core {
namespace {

constexpr double grace_seconds = 0.3;  // in which an iteration may still end by itself

}  // namespace

void Watch::check() {
  if (seconds_since_interrupt() < grace_seconds &&
      !(max_seconds_ && clock_.seconds() >= *max_seconds_ + grace_seconds))
    return;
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
