#include "run/certificate.hpp"

#include <fmt/core.h>

#include "estimate/estimate.hpp"

namespace gmfg::core {
namespace {

Json interval_json(const Interval& interval) {
  return {{"estimate", interval.estimate}, {"low", interval.low}, {"high", interval.high}};
}

}  // namespace

// A simulator may be slow, so by default the estimate takes what the learner took, unless that is too little.
Json estimate_of(const Plan& plan, Engine& engine, Trainer& trainer, Cancellation& cancellation,
                 Console& console) {
  constexpr double small_budget = 1e6;
  const Game& game = engine.problem().game();
  const std::optional<int64_t> asked = plan.experiment().estimate_samples;
  if (asked ? *asked == 0 : game.has_model()) return {};
  if (game.is_continuous()) {
    console.warn(
        "there is no estimate from samples, since the actions are continuous; the measures are exact");
    return {};
  }
  const auto used = static_cast<double>(trainer.progress().usage.samples);
  const double least = least_estimate_samples(engine.sizes());
  const double usual = used > 0 ? std::max(used, std::min(least, small_budget)) : small_budget;
  const double budget = asked ? static_cast<double>(*asked) : usual;
  if (budget < least) {
    console.warn(
        fmt::format("there is no estimate of the value and the exploitability, for it needs "
                    "`estimate_samples: {:.0f}` or more",
                    least));
    return {};
  }
  Estimate found{};
  try {
    if (!cancellation.run(
            [&] { found = estimate_measures(engine, trainer.answer(), budget, plan.experiment().seed); }))
      throw std::runtime_error("it was stopped");
  } catch (const std::runtime_error& fault) {
    console.warn(std::string("there is no estimate of the value and the exploitability: ") + fault.what());
    return {};
  }
  return {{"exploitability", interval_json(found.exploitability)},
          {"value", interval_json(found.value)},
          {"confidence", estimate_confidence},
          {"samples", found.samples},
          {"draws", found.draws}};
}

}  // namespace gmfg::core
