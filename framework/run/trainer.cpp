#include "run/trainer.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "answer/legality.hpp"
#include "continuous/reward_scale.hpp"
#include "engine/reward_scale.hpp"
#include "run/degeneracy.hpp"

namespace gmfg::core {
namespace {

constexpr double automatic_tolerance = 1e-8;

// A learner that averages would never be rid of an action that the prior rules out.
void fill_with_prior(const Engine& engine, FieldSpan<double> policy) {
  for (size_t index = 0; index < engine.sizes().blocks(); ++index) {
    for (Place at{0, engine.sizes().block(index), 0}; at.time < engine.sizes().steps(); ++at.time) {
      const LegalTile* legal = engine.classes().legal(at.block, at.time);
      const Tile<double> tile = policy.tile(at.block, at.time);
      engine.regularisation.log_prior(at, legal, tile);
      for (size_t i = 0; i < tile.size(); ++i)
        tile[i] = legal == nullptr || legal->mask[i] != 0 ? std::exp(tile[i]) : 0;
    }
  }
}

}  // namespace

Trainer::Trainer(Engine& engine, const Stages& stages, uint64_t seed, uint64_t first_stream,
                 const Reference* reference, RunLog* log)
    : engine_(engine),
      stages_(stages),
      seed_(seed),
      first_stream_(first_stream),
      reference_(reference),
      log_(log),
      iterate_(engine) {}

void Trainer::prepare(const std::function<void(Answer&)>& start, bool keep_population) {
  const FlushSubnormals flushing;
  const Sizes& sizes = engine_.sizes();
  const bool has_model = engine_.problem().game().has_model();
  const bool social = engine_.problem().social();
  if (social) {  // a fresh one, so that no earlier work of the model shows in the last digits
    stage().model().drop_planner();
    stage().model().planner();
  }
  if (engine_.problem().game().is_continuous()) {
    progress_.reward_scale = scale_of_rewards(engine_);
    if (stage().solves_equations()) iterate_.overwrite().policy = one_level(engine_, 0.5);
  } else if (has_model) {
    const Input induced = iterate_.induced().neighbourhood;
    Numbers untolled(induced.begin(), social ? induced.end() : induced.begin());
    engine_.for_prices(untolled, [](Output prices) { std::ranges::fill(prices, 0); });
    progress_.reward_scale = reward_scale(engine_, social ? untolled : induced);
  }
  if (start) {
    Answer& given = iterate_.overwrite();
    start(given);
    if (!sizes.stationary()) std::ranges::copy(engine_.initial(), given.population.data());
    progress_.warm = true;
    progress_.kept_population = keep_population;
    if (!keep_population)
      has_model ? iterate_.adopt_induced() : fill_with_initial_law(engine_, iterate_.overwrite().population);
  } else if (stage().needs().model != 0) {
    if (!engine_.regularisation.prior.empty()) fill_with_prior(engine_, iterate_.overwrite().policy);
    iterate_.adopt_induced();
    if (leaves_no_choice(engine_, answer()))
      fill_with_initial_law(engine_,
                            iterate_.overwrite().population);  // or the run would end where it starts
  }
  iterate_.begin_iteration();
  record();
}

void Trainer::give_up_start(const std::function<void(Answer&)>& start) {
  learner_has_answer_ = false;
  progress_.seconds = clock_.seconds();
  if (!progress_.history.empty()) return;
  stage().model().drop_planner();
  if (start) start(iterate_.overwrite());
  fill_with_initial_law(engine_, iterate_.overwrite().population);
  measures_ = {};
  progress_.history.push_back({0, progress_.seconds, 0, NAN, NAN, 0, 0});
}

void Trainer::begin() {
  const FlushSubnormals flushing;
  start_stage();
  services_.back()->collect(progress_.usage);
}

bool Trainer::resume(Progress progress, uint32_t state_version, const gmfg_archive& learner_state) {
  const FlushSubnormals flushing;
  if (progress.stage >= stages_.size())
    throw BadInput("the checkpoint is in a stage that this run does not have");
  progress.reward_scale = progress_.reward_scale;  // an earlier release may have taken it from a penalty
  progress_ = std::move(progress);
  earlier_seconds_ = progress_.seconds;
  const bool same_shape = state_version == stage().needs().state_version;
  if (!same_shape) {
    progress_.warm = true;
    progress_.learner_finished = false;
    learner_has_answer_ = false;
  }
  start_stage();
  Usage repeated;
  services_.back()->collect(repeated);
  if (same_shape) transfer_learner(learner_state);
  measure();
  return same_shape;
}

void Trainer::transfer_learner(const gmfg_archive& archive) const {
  stage().learner().blamed([&] { call(stage().table().state, stage().learner().self(), &archive); });
}

void Trainer::start_stage() {
  if (!stage().solves_equations() && iterate_.move_to_levels()) measure();
  const bool warm = progress_.warm || progress_.iteration > progress_.stage_iteration;
  services_.push_back(std::make_unique<Services>(engine_, iterate_, stage(), seed_,
                                                 first_stream_ + progress_.stage, warm,
                                                 progress_.reward_scale, log_));
  const RunLog::Timer timer(log_, Work::learner);
  stage().learner().blamed(
      [&] { call(stage().table().start, stage().learner().self(), services_.back()->table()); });
}

int64_t Trainer::iterations_left() const {
  int64_t left = -progress_.stage_iteration;
  for (size_t later = progress_.stage; later < stages_.size(); ++later) left += stages_[later]->iterations();
  return left;
}

// A policy residual has no unit, and is linear in the error.
double Trainer::tolerance() const {
  if (engine_.soft_operator) return stage().tolerance().value_or(10 * automatic_tolerance);
  return stage().tolerance().value_or(automatic_tolerance * progress_.reward_scale);
}

// Consistency has no unit, so its automatic tolerance does not follow the rewards.
double Trainer::consistency_tolerance() const { return stage().tolerance().value_or(automatic_tolerance); }

// The distance is the drift of one step times the mixing time, so a tight tolerance leaves room for that.
double Trainer::invariance_tolerance() const {
  return std::clamp(1e-7, consistency_tolerance(), 10 * consistency_tolerance());
}

// A tolerance of the user's own speaks of the exploitability, which is the square of this.
double Trainer::action_tolerance() const {
  return stage().tolerance()
             ? std::max(std::sqrt(tolerance() / progress_.reward_scale), 10 * automatic_tolerance)
             : 10 * automatic_tolerance;
}

bool Trainer::is_within_one_step() const {
  return !deferred_ && measures_.gap() && *measures_.gap() <= tolerance() && measures_.tolls_found &&
         measures_.action_gap.value_or(0) <= action_tolerance() &&
         (!engine_.sizes().stationary() || measures_.consistency <= consistency_tolerance());
}

bool Trainer::converged() const {
  return is_within_one_step() && (!engine_.sizes().stationary() || measures_.distance_to_invariant.value_or(
                                                                       HUGE_VAL) <= invariance_tolerance());
}

// The invariant law costs an elimination, so it waits until it decides.
void Trainer::measure() {
  measures_ = iterate_.measure();
  if (is_within_one_step()) measure_invariance();
}

void Trainer::measure_invariance() {
  if (!engine_.sizes().stationary() || !measures_.consistency || measures_.distance_to_invariant) return;
  const FlushSubnormals flushing;
  measures_.distance_to_invariant = distance_to_invariant_law(engine_, answer());
}

bool Trainer::stage_over() const {
  if (progress_.history.back().iteration != static_cast<double>(progress_.iteration)) return false;
  return progress_.stage_iteration >= stage().iterations() || progress_.learner_finished ||
         (tolerance() > 0 && converged());
}

void Trainer::step() {
  const FlushSubnormals flushing;
  if (stage_over()) {
    ++progress_.stage;
    progress_.stage_iteration = 0;
    progress_.learner_finished = false;
    start_stage();
    if (is_within_one_step()) measure_invariance();  // under this stage's tolerance
  } else {
    const auto measured = [&](int64_t number) {
      return number % stage().evaluate_every() == 0 || number >= stage().iterations();
    };
    auto iteration = sized<gmfg_iteration>();
    iteration.number = ++progress_.stage_iteration;
    iteration.watched =
        measured(iteration.number) || measured(iteration.number + 1) ? 1 : 0;  // gaps need two in a row
    ++progress_.iteration;
    iterate_.begin_iteration();
    stage().learner().blamed([&] {
      const RunLog::Timer timer(log_, Work::learner);
      call(stage().table().iterate, stage().learner().self(), services_.back()->table(), &iteration);
    });
    services_.back()->collect(progress_.usage);
    learner_has_answer_ = true;
    progress_.learner_finished = iteration.finished != 0;
    if (progress_.learner_finished || measured(progress_.stage_iteration)) record();
  }
  services_.back()->collect(progress_.usage);
  progress_.seconds = earlier_seconds_ + clock_.seconds();
}

// Without a model there is no measure, and the latest answer counts as the best.
double Trainer::error() const {
  return measures_.gap().value_or(0) / (measures_.policy_residual ? 1 : progress_.reward_scale) +
         (engine_.sizes().stationary()
              ? measures_.distance_to_invariant.value_or(measures_.consistency.value_or(0))
              : 0);
}

void Trainer::remember_best() {
  best_ = Best{{}, {}, HUGE_VAL, 0};
  keep_if_best(true);
}

void Trainer::keep_if_best(bool changed) {
  if (!best_ || (error() > best_->error && !(tolerance() > 0 && converged()))) return;
  best_->iteration = progress_.iteration;
  if (!changed) return;
  best_->answer = answer();
  best_->measures = measures_;
  best_->error = error();
}

void Trainer::stop_at_best(bool cut_short) {
  progress_.seconds = earlier_seconds_ + clock_.seconds();
  services_.back()->collect(progress_.usage);
  if (!best_ || (!cut_short && best_->iteration == progress_.iteration)) return;
  if (cut_short) progress_.iteration = static_cast<int64_t>(progress_.history.back().iteration);
  iterate_.overwrite() = best_->answer;
  measures_ = best_->measures;
  learner_has_answer_ = false;
}

void Trainer::end_with(const std::optional<Answer>& better) {
  const FlushSubnormals flushing;
  progress_.seconds = earlier_seconds_ + clock_.seconds();
  if (!better) return;
  iterate_.overwrite() = *better;
  iterate_.begin_iteration();
  ++progress_.iteration;
  progress_.learner_finished = true;
  learner_has_answer_ = false;
  record();
}

// Over a finite horizon the exploitability is that of the policy alone. So the equilibrium that it certifies
// has the induced population, whatever the learner estimated or was handed.
void Trainer::conclude() {
  const FlushSubnormals flushing;
  iterate_.make_legal();
  if (engine_.sizes().stationary() || !converged()) return;
  if (measures_.consistency > 0 || !measures_.certificate) iterate_.adopt_induced();
  measures_.consistency = 0;
}

void Trainer::complete_history() {
  if (!std::exchange(deferred_, false)) return;
  const FlushSubnormals flushing;
  measures_ = iterate_.deferred_measures();
  progress_.history.back().exploitability = *measures_.exploitability;
  progress_.history.back().value = *measures_.value;
}

void Trainer::record() {
  const RunLog::Timer timer(log_, Work::measuring);
  complete_history();
  const bool changed = progress_.history.empty() || iterate_.changed_since_measured();
  const bool goes_on = progress_.stage_iteration < stage().iterations() && !progress_.learner_finished;
  deferred_ = changed && goes_on && !best_ && log_ == nullptr && iterate_.defer_measures(tolerance());
  if (changed && !deferred_) measure();
  progress_.seconds = earlier_seconds_ + clock_.seconds();
  progress_.history.push_back(
      {static_cast<double>(progress_.iteration), progress_.seconds,
       static_cast<double>(progress_.usage.samples), measures_.exploitability.value_or(NAN),
       measures_.value.value_or(NAN), iterate_.publication().population_gap,
       iterate_.publication().policy_gap(),
       reference_ != nullptr ? reference_->population_distance(answer().population) : NAN,
       reference_ != nullptr ? reference_->policy_distance(engine_, answer()) : NAN});
  keep_if_best(changed);
  if (log_ == nullptr) return;
  log_->line(fmt::format(
      "iteration {}: {}{} sweeps, {:.3g} s", progress_.iteration,
      measures_.gap() ? fmt::format("{} {:.2e}, ", measures_.name_of_gap(), *measures_.gap()) : "",
      progress_.usage.sweeps(), progress_.seconds));
}

Field Trainer::action_values() {
  // Where the learner has no Q for this answer, the host gives the exact one if it can.
  const bool unlearned = !learner_has_answer_ || engine_.regularisation.entropy > 0 ||
                         (progress_.stage_iteration == 0 && stage().needs().model == 0);
  if (stage().table().action_values == nullptr || stage().solves_equations() || !answer().points.empty() ||
      (unlearned && !engine_.problem().game().has_model()))
    return {};
  const FlushSubnormals flushing;
  Field q(engine_.sizes().policy());
  if (unlearned) {
    Numbers felt(engine_.sizes().neighbourhood_size());
    engine_.neighbourhood(answer().population, answer().policy, felt);
    std::optional<Sweeps::Scope> scope;
    if (engine_.regularisation.entropy > 0)
      scope.emplace(engine_.sweeps(), Sweeps::Mode{true, &engine_.regularisation});
    engine_.sweeps().backward({felt}, [&](const Place& at, Tile<const double> tile) {
      std::ranges::copy(tile, q.tile(at.block, at.time).data);
    });
    return q;
  }
  stage().learner().blamed([&] {
    call(stage().table().action_values, stage().learner().self(), services_.back()->table(), q.data());
    if (!kernels().all_finite(q.data(), q.size()))
      throw std::runtime_error("its action values are not all finite");
  });
  return q;
}

}  // namespace gmfg::core
