#include "run/plan.hpp"

#include <fmt/core.h>

#include "config/inputs.hpp"
#include "model/arrays.hpp"
#include "planner/planner.hpp"
#include "results/solution.hpp"
#include "yaml/scalars.hpp"

namespace gmfg::core {
namespace {

Node stages_node(const Node& place, const Stages& stages) {
  if (stages.size() == 1) return stages[0]->entry();
  Node list = place.like(Node::Kind::list);
  for (const auto& stage : stages) list.items.push_back(stage->entry());
  return list;
}

// A stored run is laid over this one by its labels, whatever its classes are called.
void require_fit(const Solution& run, const Node& place, const Problem& problem) {
  run.require_fit(problem.stored_sizes(), problem.game().dimensions());
  const auto theirs = run.summary().value("class_names", Json::array());
  if (theirs.size() != problem.sizes().classes) return;
  const std::vector<std::string> ours = problem.division().names;
  for (size_t d = 0; d < ours.size(); ++d) {
    if (json_text(theirs[d]) == json_text(ours[d])) continue;
    return Console::current().warn(
        fmt::format("{}: its class {} is {}, and here {}. Classes are matched by place, not by name",
                    place.where(), d, json_text(theirs[d]), json_text(ours[d])));
  }
}

}  // namespace

Plan::Plan(Experiment experiment, const ModelOptions& options, std::shared_ptr<Model> base)
    : experiment_(std::move(experiment)),
      model_(Model::of(experiment_, options, std::move(base))),
      bytes_(problem().host_bytes()) {
  for (const StageSpec& spec : experiment_.stages)
    stages_.push_back(std::make_unique<Stage>(spec, experiment_, *model_));
  for (const StageSpec& spec : experiment_.reference_stages)
    reference_stages_.push_back(std::make_unique<Stage>(spec, experiment_, *model_));
  for (const Stage* stage : all_stages()) bytes_ += stage->bytes();
  if (experiment_.soft || experiment_.entropy > 0) bytes_ += 3 * problem().answer_bytes();
  if (experiment_.social) bytes_ += Planner::bytes(problem());
  if (experiment_.written.find("reference") != nullptr) bytes_ += problem().answer_bytes();
  if (experiment_.max_seconds) bytes_ += problem().answer_bytes();
  problem().require_room(bytes_, experiment_);

  for (const auto& [key, input] :
       {std::pair{"start_from", experiment_.start_from}, {"reference", experiment_.reference_run}}) {
    if (!input) continue;
    const Node place = experiment_.place(key);
    try {
      input->is_run()
          ? require_fit(Solution(*input), place, problem())
          : require_policy_shape(array_in(input->content(), input->name()).shape, problem(), input->name());
    } catch (const BadInput& fault) {
      if (place.path.empty()) throw;  // an option, which the fault names
      place.fail(fault.what());
    }
  }
}

std::vector<const Stage*> Plan::all_stages() const {
  std::vector<const Stage*> all;
  for (const Stages* list : {&stages_, &reference_stages_}) {
    for (const auto& stage : *list) all.push_back(stage.get());
  }
  return all;
}

bool Plan::ignores_policy() const {
  return experiment_.policy && !experiment_.soft &&
         std::ranges::none_of(all_stages(), &Stage::uses_shared_policy);
}

void Plan::refuse_ignored_policy() const {
  if (!ignores_policy()) return;
  const Stage& last = *stages_.back();
  experiment_.policy->fail(
      "no learner would use this policy operator: " + last.learner().plugin().title() +
      (last.needs().takes_policy != 0 ? " has one of its own" : " forms its own policy") +
      ". Remove the key, or choose a learner that takes an operator, such as fixed_point");
}

void Plan::refuse_unfit_learners(const Engine& engine) const {
  for (const Stage* stage : all_stages()) stage->refuse_if_unfit(engine);
}

Node Plan::resolved() const {
  const Sizes& sizes = problem().sizes();
  const Node place = experiment_.written.like(Node::Kind::null);
  Node root = place.like(Node::Kind::map);
  root.set("game", experiment_.game);
  root.set("graphon", experiment_.graphon);
  if (!experiment_.layers.items.empty()) root.set("layers", experiment_.layers);
  Node& labels = root.set("labels", place.like(Node::Kind::map));
  labels.set("classes", integer_node(place, static_cast<int64_t>(sizes.classes)));
  labels.set("quadrature", word_node(place, experiment_.midpoint ? "midpoint" : "cell"));
  root.set("horizon",
           sizes.stationary() ? word_node(place, "stationary") : integer_node(place, sizes.horizon));
  root.set("discount", real_node(place, sizes.discount));
  if (experiment_.action_levels)
    root.set("action_levels", integer_node(place, static_cast<int64_t>(*experiment_.action_levels)));
  if (experiment_.social || experiment_.soft)
    root.set("objective", word_node(place, experiment_.social ? "social" : "soft_equilibrium"));
  if (experiment_.social && experiment_.social_starts)
    root.set("social_starts", integer_node(place, static_cast<int64_t>(*experiment_.social_starts)));
  if (experiment_.entropy > 0 || experiment_.prior)
    root.set("entropy", real_node(place, experiment_.entropy));
  if (experiment_.prior) root.set("prior", input_node(place, experiment_.prior));

  Node learner = stages_node(place, stages_);
  // A lone learner's operator stands at the top, where users write it, unless a reference would take it up.
  if (experiment_.soft) {
    root.set("policy", *experiment_.policy);
    if (stages_[0]->uses_shared_policy() && learner.is_map()) learner.erase("policy");
  } else if (const Node* policy = learner.find("policy"); policy != nullptr && reference_stages_.empty()) {
    root.set("policy", *policy);
    learner.erase("policy");
  }
  root.set("learner", learner);
  root.set("seed", integer_node(place, static_cast<int64_t>(experiment_.seed)));
  Node& paths = root.set("plugin_paths", place.like(Node::Kind::list));
  for (const fs::path& path : experiment_.plugin_paths) paths.items.push_back(path_node(place, path));
  if (experiment_.start_from) root.set("start_from", input_node(place, experiment_.start_from));
  if (experiment_.reference_run) root.set("reference", input_node(place, experiment_.reference_run));
  if (!reference_stages_.empty()) root.set("reference", stages_node(place, reference_stages_));
  root.set("checkpoint_seconds", real_node(place, experiment_.checkpoint_seconds));
  if (experiment_.max_seconds) root.set("max_seconds", real_node(place, *experiment_.max_seconds));
  if (experiment_.estimate_samples)
    root.set("estimate_samples", integer_node(place, *experiment_.estimate_samples));
  return root;
}

std::vector<const Plugin*> Plan::plugins() const {
  std::vector<const Plugin*> all;
  const auto add = [&](const Instance& instance) {
    std::ranges::copy(instance.family(), std::back_inserter(all));
  };
  add(problem().game_instance());
  for (size_t index = 0; index < problem().layers().size(); ++index)
    add(problem().layers()[index].instance());
  for (const Stage* stage : all_stages()) {
    add(stage->learner());
    if (stage->policy() != nullptr) add(*stage->policy());
  }
  return all;
}

}  // namespace gmfg::core
