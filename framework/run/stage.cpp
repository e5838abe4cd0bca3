#include "run/stage.hpp"

#include "config/parameters.hpp"
#include "linear/linear_model.hpp"

namespace gmfg::core {
namespace {

constexpr int64_t default_iterations = 200;

}  // namespace

Stage::Stage(const StageSpec& spec, const Experiment& experiment, Model& model)
    : experiment_(experiment),
      model_(model),
      learner_(spec.learner, GMFG_KIND_LEARNER, *experiment.registry),
      table_(learner_.handle().table<gmfg_learner>(GMFG_TABLE_LEARNER)),
      has_own_limits_(spec.iterations || spec.tolerance),
      tolerance_(spec.tolerance) {
  const Problem& problem = model.problem();
  const bool has_entropy = experiment.entropy > 0 && !spec.is_helper;
  learner_.blamed([&] {
    if (table_.needs == nullptr || table_.start == nullptr || table_.iterate == nullptr ||
        table_.state == nullptr) {
      throw BadInput("its table " GMFG_TABLE_LEARNER " lacks `needs`, `start`, `iterate` or `state`");
    }
    call(table_.needs, learner_.self(), &problem.sizes(), &needs_);
    if (needs_.model != 0 && !problem.game().has_model() && !spec.is_helper) {
      throw BadInput("it needs the game's model, and " + problem.game().title() + " has only a simulator. " +
                     (spec.iterations == 0
                          ? "For an estimate, run an oracle-free learner with `start_from` and 0 iterations"
                          : "Choose an oracle-free learner, such as fitted_model"));
    }
    if (needs_.model == 0 && problem.social() && !spec.is_reference) {
      throw BadInput(
          "it learns from samples, which do not show what an agent costs the others. `objective: social` "
          "needs a learner that uses the model, such as the default");
    }
    if (spec.policy && needs_.takes_policy == 0)
      throw BadInput("it forms its own policy, so it takes no policy operator");
    if (has_entropy && needs_.takes_entropy == 0)
      throw BadInput(
          "it knows nothing of `entropy`. Choose the default learner, or an exact fixed_point, "
          "fictitious_play, "
          "mirror_descent or prior_descent");
    if (has_entropy && (spec.policy || experiment.policy))
      throw BadInput(
          "with `entropy` the policy is the softmax that the entropy implies, so leave out `policy`");
  });
  iterations_ = spec.iterations.value_or(needs_.iterations > 0 ? needs_.iterations : default_iterations);
  evaluate_every_ = spec.evaluate_every.value_or(std::max<int64_t>(needs_.evaluate_every, 1));
  if (needs_.takes_policy != 0 && !has_entropy) choose_operator(spec);
  solves_equations_ = needs_.solves_equations != 0 && problem.game().is_continuous() && !spec.is_helper;
  bytes_ = needs_.bytes + (needs_.linearises != 0 && !solves_equations_ ? LinearModel::bytes(problem) : 0);
  for (const auto& child : learner_.children()) {
    if (child->plugin().abi.kind != GMFG_KIND_LEARNER) continue;
    helpers_.push_back(helper(child->self()));
    bytes_ += helpers_.back()->bytes() + problem.host_bytes() + 2 * problem.answer_bytes();
  }
}

void Stage::choose_operator(const StageSpec& spec) {
  uses_shared_policy_ = !spec.policy && experiment_.policy && !spec.is_helper;
  std::optional<Node> chosen = uses_shared_policy_ ? experiment_.policy : spec.policy;
  if (!chosen && needs_.default_policy != nullptr) {
    chosen = validate_plugin(default_at(spec.learner.absent("policy"), needs_.default_policy),
                             GMFG_KIND_POLICY, *experiment_.registry);
  }
  if (!chosen) return;
  policy_ = std::make_unique<Instance>(*chosen, GMFG_KIND_POLICY, *experiment_.registry);
  if (policy_->handle().table<gmfg_policy>(GMFG_TABLE_POLICY).apply == nullptr) {
    chosen->fail(policy_->plugin().title() + ": its table " GMFG_TABLE_POLICY " lacks `apply`");
  }
}

std::unique_ptr<Stage> Stage::helper(const void* instance) const {
  for (const auto& child : learner_.children()) {
    if (child->self() != instance || child->plugin().abi.kind != GMFG_KIND_LEARNER) continue;
    StageSpec spec = validate_stage(child->entry(), *experiment_.registry);
    spec.is_helper = true;
    return std::make_unique<Stage>(spec, experiment_, model_);
  }
  throw std::invalid_argument("it delegates to a learner that is none of its parameters");
}

void Stage::refuse_if_unfit(const Engine& engine) const {
  learner_.blamed([&] {
    if (solves_equations_ || !engine.problem().game().is_continuous()) return;
    if (engine.problem().social())
      throw BadInput(
          "it works on levels of the actions, and the planner's optimum with continuous actions needs the "
          "default learner");
    engine.require_levels();
  });
  if (!engine.has_circular_legality()) return;
  if (needs_.heeds_legality == 0) {
    learner_.entry().fail(
        learner_.plugin().title() + " knows nothing of illegal actions. It cannot serve on " +
        model_.problem().game().title() + ", where they depend on what the neighbours do in the same step");
  }
  for (const auto& helper : helpers_) helper->refuse_if_unfit(engine);
}

Node Stage::entry() const {
  Node entry = learner_.entry();
  const Node place = entry.like(Node::Kind::null);
  entry.set("iterations", integer_node(place, iterations_));
  entry.set("tolerance", tolerance_ ? real_node(place, *tolerance_) : word_node(place, "auto"));
  entry.set("evaluate_every", integer_node(place, evaluate_every_));
  if (policy_) entry.set("policy", policy_->entry());
  return entry;
}

}  // namespace gmfg::core
