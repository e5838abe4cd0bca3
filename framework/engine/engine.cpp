#include "engine/engine.hpp"

namespace gmfg::core {

Engine::Setting::Setting(const Problem& problem, const Executor& executor)
    : classes(problem.sizes(), problem.midpoint(), problem.division()),
      initial(problem.sizes().law()),
      coupling(problem.game(), problem.layers(), classes, problem.sizes(), executor) {
  classes.learn_legality(problem.game());
  // A fault in these must not wait until the work is done.
  problem.game().cells();
  problem.game().truncations();
  problem.game().outputs();
  for (size_t index = 0; index < problem.sizes().blocks(); ++index) {
    const Block block = problem.sizes().block(index);
    problem.game().initial(classes.bare_batch(block), initial.tile(block, 0));
  }
}

Engine::Engine(const Problem& problem, const Executor& executor)
    : problem_(problem), executor_(executor), setting_(std::make_shared<Setting>(problem, executor)) {}

void Engine::tabulate() {
  if (!problem_.game().has_model()) return;
  if (!problem_.game().is_continuous()) make_passes();
  has_model_ = true;
}

void Engine::require_levels() const {
  if (!setting_->coupling.features().has_tables())
    throw BadInput("this needs levels of the actions, and " + problem_.game().title() +
                   " has none: its bounds read the neighbourhood, and its features read the action. Use the "
                   "default learner");
}

void Engine::make_passes() {
  require_levels();
  process_ = std::make_unique<DecisionProcess>(problem_.game(), classes(), sizes(), executor_);
  if (problem_.social()) process_->levy_tolls(coupling().features());
  const SweepParts parts{sizes(), executor_, *process_, coupling(), initial()};
  sweeps_ = sizes().stationary() ? stationary_sweeps(parts) : std::make_unique<FiniteSweeps>(parts);
}

}  // namespace gmfg::core
