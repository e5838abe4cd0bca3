#include "run/attempt.hpp"

namespace gmfg::core {

Attempt::Attempt(Experiment experiment, const ModelOptions& options, std::shared_ptr<Model> base)
    : plan(std::move(experiment), {.threads = options.threads, .inherited = options.inherited, .apart = true},
           std::move(base)),
      engine(plan.model()->engine()),
      trainer(engine, plan.stages(), plan.experiment().seed) {}

bool Attempt::solve(const std::function<void(Answer&)>& start, Cancellation& cancellation,
                    int64_t most_iterations) {
  const Model::Lock lock(*plan.model());
  if (!cancellation.run([&] { trainer.prepare(start), trainer.begin(); })) return false;
  while (!trainer.done() && trainer.progress().iteration < most_iterations) {
    if (console.interrupted() || cancellation.out_of_time() || !cancellation.run([&] { trainer.step(); }))
      return false;
  }
  if (!trainer.converged()) return false;
  trainer.conclude();
  return true;
}

}  // namespace gmfg::core
