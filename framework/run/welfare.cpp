#include "run/welfare.hpp"

#include <fmt/core.h>

#include "continuous/certificate.hpp"
#include "engine/reward_scale.hpp"
#include "run/identity.hpp"
#include "run/start.hpp"

namespace gmfg::core {

namespace {

// A run's own tolerance counts, but not one so loose that any policy meets it.
SelfishValues if_equilibrium(const Measures& measures, double tolerance, double scale) {
  constexpr double tightest = 1e-8, loosest = 1e-4;
  if (*measures.exploitability > std::clamp(tolerance, tightest * scale, loosest * scale))
    return {{},
            fmt::format("the reference is no equilibrium: its exploitability is {:.2e}",
                        *measures.exploitability)};
  if (measures.distance_to_invariant > loosest)
    return {{},
            fmt::format("the reference is no equilibrium: its population is {:.2e} from the invariant law",
                        *measures.distance_to_invariant)};
  return {measures.class_values, {}};
}

}  // namespace

SelfishValues selfish_values(const Solution& run, const Plan& plan, Engine& selfish) {
  const FlushSubnormals flushing;
  const Answer answer = answer_of(run, selfish);
  Measures measures = measure(selfish, answer);
  const double scale =
      measures.certificate
          ? measures.certificate->reward_scale
          : reward_scale(selfish, consequences_of(selfish, uniform_answer(selfish).policy).neighbourhood);
  if (selfish.sizes().stationary())
    measures.distance_to_invariant = distance_to_invariant_law(selfish, answer);
  const Json stored = run.summary().value("value", Json());
  const bool same_worth = stored.is_number() && std::abs(stored.get<double>() - *measures.value) <=
                                                    1e-7 * (scale + std::abs(*measures.value));
  SelfishValues values = if_equilibrium(measures, run.summary().value("tolerance", 0.0), scale);
  if (same_worth && values.objection.empty()) return values;
  if (const auto change = other_problem(run.summary().value("settings", Json::object()), plan))
    return {{}, "the reference is of another game: " + *change};
  if (same_worth) return values;
  if (run.edges() != selfish.classes().edges())
    return {{}, "the reference has other classes, and is worth something else on these"};
  return {{},
          fmt::format(
              "the reference was worth {} and is worth {:.9g} here, so its game or its quadrature is another",
              json_text(stored), *measures.value)};
}

SelfishValues selfish_values(const Trainer& reference) {
  if (!reference.measures().exploitability) return {{}, "the reference was not measured"};
  return if_equilibrium(reference.measures(), reference.tolerance(), reference.progress().reward_scale);
}

Json welfare_of(const Trainer& trainer, const std::optional<SelfishValues>& reference, Console& console) {
  const Measures& measures = trainer.measures();
  Json welfare{{"objective", "social"}, {"optimality_gap", or_null(measures.optimality_gap)}};
  if (!reference) return welfare;
  const std::string objection = reference->objection.empty() && !trainer.converged()
                                    ? "this optimum has not converged"
                                    : reference->objection;
  if (!objection.empty()) {
    for (const char* key : {"reference_value", "welfare_lost", "price_of_anarchy"}) welfare[key] = nullptr;
    welfare["not_compared"] = objection;
    console.warn("there is no price of anarchy, because " + objection);
    return welfare;
  }

  const double best = *measures.value, selfish = trainer.engine().classes().mean(reference->by_class);
  welfare["reference_value"] = selfish;
  welfare["welfare_lost"] = best - selfish;
  for (size_t d = 0; d < measures.class_values.size(); ++d)
    welfare["welfare_lost_by_class"].push_back(measures.class_values[d] - reference->by_class[d]);
  // Of costs it is the selfish over the best, and of gains the other way round, so it is at least 1 either
  // way.
  welfare["price_of_anarchy"] = best < 0 && selfish < 0   ? Json(selfish / best)
                                : best > 0 && selfish > 0 ? Json(best / selfish)
                                                          : Json();
  if (best < selfish - std::sqrt(trainer.tolerance())) {
    console.warn(fmt::format("the reference is worth {:.6g}, and this optimum only {:.6g}. {}", selfish, best,
                             trainer.engine().sizes().stationary()
                                 ? "A planner who discounts may settle in a poorer steady state, for what is "
                                   "gained on the way there"
                                 : "So it is a local one: start_from the reference leads to another"));
  }
  return welfare;
}

}  // namespace gmfg::core
