#include "run/attempt.hpp"

namespace gmfg::core {

Attempt::Attempt(Experiment experiment, const ModelOptions& options, std::shared_ptr<Model> base)
    : plan(std::move(experiment), {.threads = options.threads, .inherited = options.inherited, .apart = true},
           std::move(base)),
      engine(plan.model()->engine()),
      trainer(engine, plan.stages(), plan.experiment().seed) {}

void Attempt::solve(const std::function<void(Answer&)>& start, Cancellation& cancellation,
                    int64_t most_iterations) {
  const Model::Lock lock(*plan.model());
  if (!cancellation.run([&] { trainer.prepare(start), trainer.begin(); })) return;
  while (!trainer.done() && trainer.progress().iteration < most_iterations) {
    if (console.interrupted() || cancellation.out_of_time() || !cancellation.run([&] { trainer.step(); }))
      return;
  }
  if (!trainer.converged()) return;
  trainer.conclude();
  has_converged = true;
}

}  // namespace gmfg::core
