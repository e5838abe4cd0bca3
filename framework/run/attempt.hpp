// A run from one start of a search, with a game and a learner of its own.
#pragma once

#include "run/plan.hpp"
#include "run/trainer.hpp"

namespace gmfg::core {

struct Attempt {
  Attempt(Experiment experiment, const ModelOptions& options, std::shared_ptr<Model> base);

  // From the uniform policy if `start` is empty. If it converges, it concludes.
  void solve(const std::function<void(Answer&)>& start, Cancellation& cancellation,
             int64_t most_iterations = INT64_MAX);
  double value() const { return *trainer.measures().value; }

  Console& console = Console::current();
  Plan plan;
  Engine& engine;
  Trainer trainer;
  bool has_converged = false;
};

}  // namespace gmfg::core
