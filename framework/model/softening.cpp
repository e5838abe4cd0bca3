#include "model/softening.hpp"

#include "game/distribution.hpp"
#include "model/arrays.hpp"
#include "passes/legal_operator.hpp"
#include "results/solution.hpp"

namespace gmfg::core {
namespace {

Field prior_of(const InputFile& input, Engine& engine) {
  Field stored(engine.problem().stored_sizes().policy());
  if (input.is_run()) {
    Field population(engine.sizes().population());
    const Solution run(input);
    run.require_fit(engine.problem().stored_sizes(), 0);
    run.resample(engine.classes().edges(), stored, population);
  } else {
    for_policy_tiles(engine, strided(array_in(input.content(), input.name())), input.name(), stored, {});
  }
  if (!engine.problem().game().has_illegal_actions()) return stored;
  const ActionSlots& slots = engine.problem().game().slots();
  Field prior(engine.sizes().policy(), 1), has_slot(stored.layout());
  slots.spread(prior, 0, has_slot);
  for (size_t i = 0; i < stored.size(); ++i) stored[i] *= has_slot[i];
  slots.gather(stored, prior);
  return prior;
}

class SoftOperator {
 public:
  SoftOperator(const Node& entry, const Registry& registry)
      : instance_(entry, GMFG_KIND_POLICY, registry),
        table_(instance_.handle().table<gmfg_policy>(GMFG_TABLE_POLICY)) {
    if (table_.apply == nullptr)
      entry.fail(instance_.plugin().title() + ": its table " GMFG_TABLE_POLICY " lacks `apply`");
  }

  void apply(int64_t iteration, Columns<const double> values, double* probabilities) const {
    instance_.blamed([&] {
      call(table_.apply, instance_.self(), iteration, values.actions, values.count, values.data,
           probabilities);
      for (size_t column = 0; column < values.count; ++column) {
        double total = 0;
        for (size_t i = column; i < values.actions * values.count; i += values.count)
          total += probabilities[i] >= -negative_slack ? probabilities[i] : NAN;
        if (!(std::abs(total - 1) <= 1e-6)) throw std::runtime_error("what it gives is no distribution");
      }
    });
  }

  // It is tried on values that lie apart by many orders of size.
  bool changes_with_iteration(size_t actions) const {
    constexpr size_t orders = 13;
    Numbers values(actions * orders), first(values.size()), later(values.size());
    for (size_t action = 0; action < actions; ++action) {
      for (size_t order = 0; order < orders; ++order)
        values[action * orders + order] =
            -static_cast<double>(action) * std::pow(0.1, static_cast<double>(order) - 1);
    }
    apply(1, {values.data(), actions, orders}, first.data());
    apply(1000, {values.data(), actions, orders}, later.data());
    return first != later;
  }

 private:
  Instance instance_;
  gmfg_policy table_;
};

void require_fit_for_softening(const Experiment& experiment, const Problem& problem) {
  const Node place = experiment.place(experiment.soft ? "objective" : "entropy");
  if (problem.game().is_continuous())
    place.fail(problem.game().title() +
               " has continuous actions, and a soft equilibrium is a law over finite ones");
  if (!experiment.soft && !problem.game().has_model())
    place.fail("it needs the game's model, and " + problem.game().title() + " has only a simulator");
}

}  // namespace

void soften(const Experiment& experiment, Engine& engine) {
  if (experiment.entropy == 0 && !experiment.soft) return;
  require_fit_for_softening(experiment, engine.problem());
  engine.regularisation.entropy = experiment.entropy;
  try {
    if (experiment.prior) engine.regularisation.prior = prior_of(*experiment.prior, engine);
  } catch (const BadInput& fault) {
    experiment.place("prior").fail(fault.what());
  }
  if (!experiment.soft) return;
  const auto own = std::make_shared<const SoftOperator>(*experiment.policy, *experiment.registry);
  if (own->changes_with_iteration(engine.sizes().actions))
    experiment.policy->fail(
        "this operator changes with the iteration, so it has no fixed point to solve for");
  engine.soft_operator = [own, has_illegal = engine.problem().game().has_illegal_actions()](
                             Tile<const double> q, double* policy) {
    const auto apply = [&](Columns<const double> values, double* out) { own->apply(1, values, out); };
    const Columns<const double> all{q.data, q.actions, q.columns()};
    has_illegal ? apply_to_legal(all, policy, apply) : apply(all, policy);
  };
}

// Two functions of Python's may have the same name, so an operator is never the same.
bool has_same_softening(const Experiment& first, const Experiment& second) {
  return first.entropy == second.entropy && first.prior == second.prior && !first.soft && !second.soft;
}

}  // namespace gmfg::core
