// One run from its configuration to its solution, with its checkpoints.
#pragma once

#include "config/options.hpp"
#include "model/model.hpp"
#include "results/solution.hpp"

namespace gmfg::core {

struct RunOptions {
  std::optional<fs::path> out{};
  std::optional<fs::path> name_new_folder_after{};  // without either, nothing is written
  ModelOptions model{};
  bool force = false, resume = false, verbose = false;
  bool only_evaluates = false;  // the start is the answer, and need be no equilibrium

  // From `out`, `threads`, `force`, `resume` and `verbose`.
  static RunOptions from(const Options& options);
  // The folder to write, if there is one. It may be made by this call.
  std::optional<fs::path> folder() const;
};

// If it is interrupted, it saves a checkpoint and throws Interrupted.
Solution solve(const Configuration& configuration, const RunOptions& options);
// A run that starts from this policy and takes no step. It is an array, or the policy of a finished run.
Solution evaluate(Configuration configuration, Node policy, RunOptions options);

}  // namespace gmfg::core
