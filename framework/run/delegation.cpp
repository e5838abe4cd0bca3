#include "run/delegation.hpp"

#include "run/trainer.hpp"

namespace gmfg::core {

Usage run_helper(Engine& engine, const Stages& helper, const gmfg_delegation& task, uint64_t seed) {
  if (task.policy == nullptr || task.population == nullptr)
    throw std::invalid_argument("a delegation needs room for a policy and a population");
  const Sizes& sizes = engine.sizes();
  const auto start = [&](Answer& answer) {
    Publication checked(engine);
    for (Place at{}; at.time < sizes.steps(); ++at.time) {
      for (size_t index = 0; index < sizes.blocks(); ++index) {
        at.block = sizes.block(index);
        checked.store_policy(at.block, at.time,
                             FieldView(task.policy, sizes.policy()).tile(at.block, at.time).data,
                             answer.policy);
      }
    }
    checked.store_population({task.population, sizes.population()}, answer.population);
  };
  Trainer trainer(engine, helper, seed);
  task.warm != 0 ? trainer.prepare(start, sizes.stationary()) : trainer.prepare();
  trainer.begin();
  trainer.remember_best();
  const auto enough = [&] {
    if (helper[0]->has_own_limits()) return false;
    const Measures& reached = trainer.measures();
    return (*reached.gap() <= task.tolerance &&
            (!sizes.stationary() || reached.consistency <= task.consistency)) ||
           (task.most_sweeps > 0 && trainer.progress().usage.sweeps() >= task.most_sweeps);
  };
  while (!trainer.done() && !enough()) trainer.step();
  trainer.stop_at_best(false);
  if (!sizes.stationary()) trainer.iterate().adopt_induced();
  std::ranges::copy(trainer.answer().policy, task.policy);
  std::ranges::copy(trainer.answer().population, task.population);
  return trainer.progress().usage;
}

}  // namespace gmfg::core
