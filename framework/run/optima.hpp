// The welfare may have several local optima, so a planner's run is followed by runs from other starts.
#pragma once

#include "run/attempt.hpp"

namespace gmfg::core {

class Optima {
 public:
  // Gives the trainer, which is done, the best answer that any start leads to.
  void search(const Plan& plan, const ModelOptions& options, Trainer& trainer, Cancellation& cancellation);

  // The keys `starts` and `optima` of a summary.
  Json summary(const Trainer& trainer) const;
  // Empty unless the time ran out before the last start.
  std::string shortfall() const;

 private:
  struct Optimum {
    double value;
    size_t starts;
  };

  // Returns whether it is clearly better than all before.
  bool count(const Trainer& converged);

  size_t wanted_ = 1, tried_ = 1;
  std::vector<Optimum> found_;  // the best first
};

}  // namespace gmfg::core
