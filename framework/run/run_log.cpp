#include "run/run_log.hpp"

#include <fmt/core.h>

namespace gmfg::core {

Work RunLog::turn_to(Work work) {
  const double now = clock_.seconds();
  seconds_[static_cast<size_t>(work_)] += now - std::exchange(since_, now);
  return std::exchange(work_, work);
}

void RunLog::step(const gmfg_step& step) const {
  line(fmt::format("  {}: residual {:.2e}, length {:.3g}, linear iterations {}{}",
                   step.method != nullptr ? step.method : "step", step.residual, step.length,
                   step.linear_iterations,
                   step.damping > 0 ? fmt::format(", damping {:.2e}", step.damping) : ""));
}

void RunLog::end(const std::string& reason) {
  constexpr std::array names{"setting up",
                             "the learner itself",
                             "passes over the game",
                             "derivatives of the game",
                             "linearised sweeps",
                             "direct solves",
                             "measuring",
                             "storing"};
  turn_to(work_);
  line("stopped, because " + reason);
  line(fmt::format("time: {:.3g} s", since_));
  for (size_t work = 0; work < names.size(); ++work) {
    if (seconds_[work] > 0)
      line(fmt::format("  {:<24}{:9.3f} s {:3.0f}%", names[work], seconds_[work],
                       100 * seconds_[work] / since_));
  }
}

}  // namespace gmfg::core
