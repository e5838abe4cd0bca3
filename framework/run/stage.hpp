// One learner of a run, with its policy operator and the host's keys filled in.
#pragma once

#include "model/model.hpp"

namespace gmfg::core {

class Stage {
 public:
  // Refuses a learner that does not fit the problem.
  Stage(const StageSpec& spec, const Experiment& experiment, Model& model);

  Model& model() const { return model_; }

  const Instance& learner() const { return learner_; }
  const gmfg_learner& table() const { return table_; }
  const gmfg_needs& needs() const { return needs_; }
  // Null if the stage has no operator.
  const Instance* policy() const { return policy_.get(); }
  // Instead of working on levels of continuous actions.
  bool solves_equations() const { return solves_equations_; }
  bool uses_shared_policy() const { return uses_shared_policy_; }

  int64_t iterations() const { return iterations_; }
  int64_t evaluate_every() const { return evaluate_every_; }
  std::optional<double> tolerance() const { return tolerance_; }

  // About the memory of the learner, and of those that work for it.
  double bytes() const { return bytes_; }
  // Fails if it or a helper would not see what an illegal action changes.
  void refuse_if_unfit(const Engine& engine) const;

  // A fresh stage for the learner that one of its parameters brought.
  std::unique_ptr<Stage> helper(const void* instance) const;
  // Whether the user gave `iterations` or `tolerance`.
  bool has_own_limits() const { return has_own_limits_; }

  // Its entry in config.yaml.
  Node entry() const;

 private:
  void choose_operator(const StageSpec& spec);

  const Experiment& experiment_;
  Model& model_;
  Instance learner_;
  gmfg_learner table_;
  gmfg_needs needs_ = sized<gmfg_needs>();
  std::unique_ptr<Instance> policy_;
  std::vector<std::unique_ptr<Stage>> helpers_;  // to ask what they need; they never run
  bool uses_shared_policy_ = false, solves_equations_ = false, has_own_limits_;
  double bytes_;
  int64_t iterations_, evaluate_every_;
  std::optional<double> tolerance_;
};

using Stages = std::vector<std::unique_ptr<Stage>>;

}  // namespace gmfg::core
