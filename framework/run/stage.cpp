#include "run/stage.hpp"

#include "config/parameters.hpp"

namespace gmfg::core {
namespace {

constexpr int64_t default_iterations = 200;

}  // namespace

Stage::Stage(const StageSpec& spec, const Experiment& experiment, const Problem& problem,
             const Registry& registry, Console& console)
    : learner_(spec.learner, GMFG_KIND_LEARNER, registry, console),
      table_(learner_.handle().table<gmfg_learner>(GMFG_TABLE_LEARNER)),
      tolerance_(spec.tolerance) {
  learner_.blamed([&] {
    if (table_.needs == nullptr || table_.start == nullptr || table_.iterate == nullptr ||
        table_.state == nullptr) {
      throw BadInput("its table " GMFG_TABLE_LEARNER " lacks `needs`, `start`, `iterate` or `state`");
    }
    call(table_.needs, learner_.self(), &problem.sizes(), &needs_);
    if (needs_.model != 0 && !problem.game().has_model()) {
      throw BadInput("it needs the game's model, and " + problem.game().title() + " has only a simulator. " +
                     (spec.iterations == 0 ? "To score a policy, run an oracle-free learner with "
                                             "`start_from` and 0 iterations, and then `gmfg play`"
                                           : "Choose an oracle-free learner, such as online"));
    }
    if (needs_.model == 0 && problem.social() && !spec.is_reference) {
      throw BadInput(
          "it learns from samples, which do not show what an agent costs the others. `objective: social` "
          "needs a learner that uses the model, such as the default");
    }
    if (spec.policy && needs_.takes_policy == 0)
      throw BadInput("it forms its own policy, so it takes no policy operator");
  });
  iterations_ = spec.iterations.value_or(needs_.iterations > 0 ? needs_.iterations : default_iterations);
  evaluate_every_ = spec.evaluate_every.value_or(std::max<int64_t>(needs_.evaluate_every, 1));
  if (needs_.takes_policy == 0) return;

  uses_shared_policy_ = !spec.policy && experiment.policy;
  std::optional<Node> chosen = uses_shared_policy_ ? experiment.policy : spec.policy;
  if (!chosen && needs_.default_policy != nullptr) {
    chosen = validate_plugin(default_at(spec.learner.absent("policy"), needs_.default_policy),
                             GMFG_KIND_POLICY, registry);
  }
  if (!chosen) return;
  policy_ = std::make_unique<Instance>(*chosen, GMFG_KIND_POLICY, registry, console);
  if (policy_->handle().table<gmfg_policy>(GMFG_TABLE_POLICY).apply == nullptr) {
    chosen->fail(policy_->plugin().title() + ": its table " GMFG_TABLE_POLICY " lacks `apply`");
  }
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
