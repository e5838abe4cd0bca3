#include "run/optima.hpp"

#include <fmt/core.h>

#include "run/trial_policies.hpp"

namespace gmfg::core {
namespace {

// One start alone serves where the user has chosen it, or has cut the run short. The value of a steady state
// leaves out the way to it, so it does not rank those of a stationary planner.
size_t starts_wanted(const Experiment& experiment, const Trainer& trainer) {
  constexpr size_t usual = 4;
  const bool has_ended = trainer.converged() || trainer.progress().learner_finished;
  const bool searches = has_ended && trainer.tolerance() > 0 && !experiment.start_from &&
                        !trainer.engine().sizes().stationary();
  return experiment.social_starts.value_or(searches ? usual : 1);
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
  wanted_ = starts_wanted(plan.experiment(), trainer);
  if (wanted_ == 1) return;
  if (trainer.converged()) count(trainer);
  const int64_t most_iterations = 100 + 2 * trainer.progress().iteration;
  const auto attempt = [&](bool social, const std::function<void(Answer&)>& start) {
    Experiment experiment = plan.experiment();
    experiment.social = social;
    std::unique_ptr<Attempt> own;
    if (!cancellation.run([&] { own = std::make_unique<Attempt>(experiment, options, plan.model()); }))
      return own = nullptr, std::pair(std::move(own), false);
    const bool converged = own->solve(start, cancellation, most_iterations);
    return std::pair(std::move(own), converged);
  };
  const auto is_stopped = [&] { return cancellation.out_of_time() || Console::current().interrupted(); };

  std::optional<Answer> best;
  for (; tried_ < wanted_ && !is_stopped(); ++tried_) {
    std::function<void(Answer&)> start = [&](Answer& answer) {
      fill_trial(tried_ - 2, wanted_, plan.experiment().seed, answer.policy);
    };
    if (tried_ == 1) {
      const std::unique_ptr<Attempt> selfish = attempt(false, {}).first;
      if (is_stopped()) break;
      start = [reached = selfish->trainer.answer()](Answer& answer) { answer = reached; };
    }
    const auto [own, converged] = attempt(true, start);
    if (!converged && is_stopped()) break;
    if (converged && count(own->trainer)) best = own->trainer.answer();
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
  return tried_ < wanted_ ? fmt::format(
                                "max_seconds left time for only {} of the {} starts, so a better optimum may "
                                "have been missed",
                                tried_, wanted_)
                          : "";
}

}  // namespace gmfg::core
