// A run that has passed every check that needs no work: plugins made, sizes known, memory estimated.
#pragma once

#include "run/stage.hpp"

namespace gmfg::core {

class Plan {
 public:
  Plan(const Node& root, const Registry& registry, Console& console, size_t workers,
       const Inherited& inherited = {});

  const Experiment& experiment() const { return experiment_; }
  const Problem& problem() const { return problem_; }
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
  Problem problem_;
  Stages stages_, reference_stages_;
  double bytes_;
};

}  // namespace gmfg::core
