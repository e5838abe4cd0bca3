// A configuration, validated as far as schemas allow. Defaults that depend on live plugins stay open.
#pragma once

#include <optional>

#include "loading/registry.hpp"
#include "yaml/node.hpp"

namespace gmfg::core {

constexpr const char* default_learner = "newton";

struct StageSpec {
  Node learner;
  std::optional<Node> policy;  // its own operator, instead of the experiment's
  std::optional<int64_t> iterations, evaluate_every;
  std::optional<double> tolerance;  // none: from the scale of the rewards
  bool is_reference = false;        // which is an equilibrium, whatever the objective
  bool is_helper = false;           // another learner's parameter, which may be given a surrogate
};

struct Experiment {
  Node written;  // as the user gave it, for messages
  std::vector<fs::path> plugin_paths;
  std::shared_ptr<const Registry> registry;
  Node game, graphon;
  Node layers;  // a mapping, in the order in which the game declares them
  std::optional<size_t> classes;
  bool midpoint = false;
  std::optional<int> horizon;  // GMFG_STATIONARY for `stationary`
  std::optional<double> discount;
  std::optional<size_t> action_levels;  // in each dimension of continuous actions
  bool social = false;                  // the objective is the planner's, and not an equilibrium
  std::optional<size_t> social_starts;
  bool soft = false;  // it is the fixed point of `policy`
  double entropy = 0;
  std::shared_ptr<const InputFile> prior;  // a run or a policy
  std::optional<Node> policy;
  std::vector<StageSpec> stages;
  uint64_t seed = 1;
  std::shared_ptr<const InputFile> start_from, reference_run;  // the first may also be a policy
  std::vector<StageSpec> reference_stages;
  double checkpoint_seconds = 60;
  std::optional<double> max_seconds;
  std::optional<int64_t> estimate_samples;

  // The value of a top-level key, or an empty one at the top of the file.
  Node place(const std::string& key) const;
  // Of the keys whose defaults follow from other keys, those that the user did not give.
  std::vector<std::string> keys_left_out() const;
};

// Leaves the game and the graphons of a stored configuration, whose learners and earlier runs may be gone.
Node problem_in(Node root);
std::vector<fs::path> plugin_paths_of(const Node& root);
std::optional<double> max_seconds_of(const Node& root);
StageSpec validate_stage(const Node& entry, const Registry& registry);
Experiment validate_experiment(const Node& root, std::shared_ptr<const Registry> plugins);

}  // namespace gmfg::core
