#include "run/shortfall.hpp"

#include <fmt/core.h>

namespace gmfg::core {
namespace {

bool is_sampling(const Trainer& trainer) {
  const std::vector<HistoryRow>& rows = trainer.progress().history;
  return trainer.stage().needs().model == 0 ||
         (rows.size() > 1 && rows.back().samples > rows[rows.size() - 2].samples);
}

// It has a policy operator, and the last iteration changed nothing.
bool rests_at_its_operator(const Trainer& trainer) {
  constexpr double no_change = 1e-10;
  const HistoryRow& last = trainer.progress().history.back();
  return trainer.stage().policy() != nullptr && trainer.progress().stage_iteration > 1 &&
         last.policy_gap + last.population_gap < no_change;
}

std::string what_is_missed(const Trainer& trainer) {
  const Measures& measures = trainer.measures();
  if (!measures.tolls_found)
    return "the linear solve for the planner's tolls failed, so they and the optimality gap are only rough";
  if (*measures.gap() > trainer.tolerance())
    return fmt::format("{} {:.2e} is above the tolerance {:.2e}", measures.name_of_gap(), *measures.gap(),
                       trainer.tolerance());
  if (measures.action_gap > trainer.action_tolerance())
    return fmt::format("the actions are still {:.2e} from the best ones, as a share of their bounds",
                       *measures.action_gap);
  if (measures.consistency > trainer.consistency_tolerance() || !measures.distance_to_invariant)
    return fmt::format("the population is not yet invariant (consistency {:.2e})",
                       measures.consistency.value_or(0));
  return fmt::format("the population moves slowly, and is still {:.2e} from the invariant law of its policy",
                     *measures.distance_to_invariant);
}

// A uniform policy that pays huge penalties is no yardstick: any answer would look good beside it.
std::string comparison(const Trainer& trainer, std::optional<double> uniform) {
  constexpr double dwarfs = 1000;
  const Measures& measures = trainer.measures();
  const Sizes& sizes = trainer.engine().sizes();
  const double steps = sizes.stationary() ? 1 / (1 - sizes.discount) : sizes.horizon + 1;
  if (!uniform || measures.policy_residual || *measures.gap() <= trainer.tolerance()) return "";
  if (*uniform <= 0) return "\n  The uniform policy is not exploitable.";
  if (*uniform > dwarfs * steps * trainer.progress().reward_scale)
    return fmt::format(
        "\n  Compare that with the value, {:.3g}. The game has huge penalties, which hinder the learners: if "
        "they forbid actions, say which are `legal` instead.",
        *measures.value);
  return fmt::format("\n  The {} is {:.2g} times the uniform policy's, {:.3g}.", measures.name_of_gap(),
                     *measures.gap() / *uniform, *uniform);
}

std::string cause_and_advice(const Trainer& trainer, Stop reason) {
  const std::string learner = trainer.stage().learner().plugin().name;
  const char* other = learner == default_learner ? "" : ", or try the default learner";
  if (reason == Stop::max_seconds)
    return "It stopped at max_seconds, with its best answer so far. " + option_text("resume") +
           " goes on from there.";
  if (const Game& game = trainer.engine().problem().game();
      game.is_continuous() && !trainer.stage().solves_equations())
    return fmt::format(
        "{} works on {} levels of the actions, and is scored against all actions. Raise `action_levels`, or "
        "add the default learner as a last stage.",
        learner, game.actions());
  if (reason == Stop::iterations && !trainer.engine().is_soft() && rests_at_its_operator(trainer))
    return fmt::format(
        "Its policy has stopped changing, so more iterations may not help. A soft policy operator stays "
        "exploitable: make it sharper{}.",
        other);
  if (reason == Stop::iterations)
    return fmt::format("It stopped at its limit of {} iterations. Raise learner.iterations and give {}{}.",
                       trainer.stage().iterations(), option_text("resume"), other);
  if (trainer.stage().needs().model == 0)
    return fmt::format("It stopped because {} has spent its budget. Give it more samples{}.", learner, other);
  return fmt::format(
      "It stopped because {} found no further progress. If that is close enough for you, raise "
      "learner.tolerance.\n  Otherwise try fewer classes or a shorter horizon, or start_from a run with "
      "nearby parameters that converged{}.",
      learner, other);
}

}  // namespace

Stop stop_reason(const Trainer& trainer, bool out_of_time) {
  if (trainer.converged() && trainer.tolerance() > 0) return Stop::tolerance;
  if (out_of_time) return Stop::max_seconds;
  return trainer.progress().learner_finished ? Stop::learner : Stop::iterations;
}

const char* in_words(Stop reason) {
  return std::array{"the answer is within the tolerance", "max_seconds ran out", "the learner can do no more",
                    "the learner has taken all its iterations"}[static_cast<size_t>(reason)];
}

const char* name_of(Stop reason) {
  return std::array{"tolerance", "max_seconds", "learner", "iterations"}[static_cast<size_t>(reason)];
}

bool falls_short(const Trainer& trainer, Stop reason) {
  if (!trainer.measures().exploitability || trainer.converged()) return false;
  // No sample size reaches the automatic tolerance.
  return !is_sampling(trainer) || trainer.stage().tolerance() || reason == Stop::max_seconds;
}

double uniform_exploitability(Engine& engine, const Trainer& trainer) {
  const Progress& progress = trainer.progress();
  if (!progress.warm && !engine.sizes().stationary() && !engine.problem().social() && !engine.is_soft())
    return progress.history.front().exploitability;
  const FlushSubnormals flushing;
  Iterate uniform(engine);
  uniform.adopt_induced();
  return uniform.measure().gap().value_or(0);
}

std::string shortfall_of(const Trainer& trainer, Stop reason, std::optional<double> uniform) {
  const Engine& engine = trainer.engine();
  if (!falls_short(trainer, reason)) return "";
  const char* jumps = engine.problem().game().legality_reads_neighbourhood()
                          ? "\n  Its legal actions depend on the neighbourhood. Where such a limit binds, a "
                            "game may have no equilibrium."
                          : "";
  return fmt::format("not converged: {}.{}\n  {}{}", what_is_missed(trainer), comparison(trainer, uniform),
                     cause_and_advice(trainer, reason), jumps);
}

}  // namespace gmfg::core
