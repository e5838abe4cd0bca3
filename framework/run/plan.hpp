// A run that has passed every check that needs no work: plugins made, sizes known, memory estimated.
#pragma once

#include "run/stage.hpp"

namespace gmfg::core {

class Plan {
 public:
  Plan(Experiment experiment, const ModelOptions& options, std::shared_ptr<Model> base = nullptr);
  Plan(const Configuration& configuration, const ModelOptions& options)
      : Plan(configuration.validate(), options, configuration.base) {}
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;
  ~Plan() = default;

  const Experiment& experiment() const { return experiment_; }
  const std::shared_ptr<Model>& model() const { return model_; }
  const Problem& problem() const { return model_->problem(); }
  const Stages& stages() const { return stages_; }
  const Stages& reference_stages() const { return reference_stages_; }
  double bytes() const { return bytes_; }

  bool ignores_policy() const;
  // Fails if the configuration names an operator that no learner uses.
  void refuse_ignored_policy() const;
  // Fails for a learner that would not see what an illegal action changes.
  void refuse_unfit_learners(const Engine& engine) const;
  // The configuration with every default filled in.
  Node resolved() const;
  std::vector<const Plugin*> plugins() const;

 private:
  std::vector<const Stage*> all_stages() const;

  Experiment experiment_;
  std::shared_ptr<Model> model_;
  Stages stages_, reference_stages_;
  double bytes_;
};

}  // namespace gmfg::core
