#include "run/optima.hpp"

#include <fmt/core.h>

#include "run/trial_policies.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

// One start alone serves where the user has chosen it, or has cut the run short. The value of a steady state
// leaves out the way to it, so it does not rank those of a stationary planner.
size_t starts_wanted(const Plan& plan, const Trainer& trainer) {
  constexpr size_t usual = 4;
  const bool has_ended = trainer.converged() || trainer.progress().learner_finished;
  const bool searches = has_ended && trainer.tolerance() > 0 && !plan.experiment().start_from &&
                        !trainer.engine().sizes().stationary() && 2 * plan.bytes() < memory_limit();
  return plan.experiment().social_starts.value_or(searches ? usual : 1);
}

// Null if the game has failed, as it may far from any optimum, or if the start was cut short.
std::unique_ptr<Attempt> attempted(const Experiment& experiment, const Plan& first,
                                   const ModelOptions& options, const std::function<void(Answer&)>& start,
                                   Cancellation& cancellation, int64_t most_iterations) {
  std::unique_ptr<Attempt> own;
  try {
    if (cancellation.run([&] { own = std::make_unique<Attempt>(experiment, options, first.model()); }))
      own->solve(start, cancellation, most_iterations);
  } catch (const std::runtime_error& fault) {
    Console::current().note(fmt::format("one more start for the optimum has failed: {}", fault.what()));
    return nullptr;
  }
  return own;
}

}  // namespace

// The gap bounds the error of a value only where the welfare is concave, so there is a wide margin.
bool Optima::count(const Trainer& converged) {
  const double value = *converged.measures().value,
               margin = 100 * std::max(converged.tolerance(), 1e-8 * converged.progress().reward_scale);
  const auto place =
      std::ranges::find_if(found_, [&](const Optimum& own) { return own.value <= value + margin; });
  if (place != found_.end() && place->value >= value - margin) return ++place->starts, false;
  const bool is_best = place == found_.begin();
  found_.insert(place, {value, 1});
  return is_best;
}

void Optima::search(const Plan& plan, const ModelOptions& options, Trainer& trainer,
                    Cancellation& cancellation) {
  wanted_ = starts_wanted(plan, trainer);
  if (wanted_ == 1) return;
  if (trainer.converged()) count(trainer);
  const int64_t most_iterations = 100 + 2 * trainer.progress().iteration;
  Experiment selfish = plan.experiment();
  selfish.social = false;
  const auto is_stopped = [&] { return cancellation.out_of_time() || Console::current().interrupted(); };

  std::optional<Answer> best;
  for (; tried_ < wanted_ && !is_stopped(); ++tried_) {
    std::function<void(Answer&)> start = [&](Answer& answer) {
      fill_trial(tried_ - 2, wanted_, plan.experiment().seed, answer.policy);
    };
    if (tried_ == 1) {
      const auto equilibrium = attempted(selfish, plan, options, {}, cancellation, most_iterations);
      if (is_stopped()) break;
      if (!equilibrium) continue;
      start = [reached = equilibrium->trainer.answer()](Answer& answer) { answer = reached; };
    }
    const auto own = attempted(plan.experiment(), plan, options, start, cancellation, most_iterations);
    if (own && own->has_converged) {
      if (count(own->trainer)) best = own->trainer.answer();
    } else if (is_stopped()) {
      break;
    }
  }
  Cancellation(Console::current()).run([&] { trainer.end_with(best); });
}

Json Optima::summary(const Trainer& trainer) const {
  Json optima = Json::array();
  for (const Optimum& own : found_) optima.push_back({{"value", own.value}, {"starts", own.starts}});
  if (found_.empty() && trainer.converged())
    optima.push_back({{"value", *trainer.measures().value}, {"starts", 1}});
  return {{"starts", tried_}, {"optima", std::move(optima)}};
}

std::string Optima::shortfall() const {
  if (tried_ == wanted_) return "";
  return fmt::format(
      "max_seconds left time for only {} of the {} starts, so a better optimum may have been missed", tried_,
      wanted_);
}

}  // namespace gmfg::core
