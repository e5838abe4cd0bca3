#include "run/session.hpp"

#include <fmt/core.h>

#include <cmath>

#include "run/certificate.hpp"
#include "run/identity.hpp"
#include "run/start.hpp"
#include "run/welfare.hpp"
#include "support/interrupt.hpp"
#include "support/threads.hpp"

namespace gmfg::core {
namespace {

bool about_equal(double first, double second) {
  return std::isnan(first) == std::isnan(second) &&
         !(std::abs(first - second) > 1e-9 * (std::abs(first) + std::abs(second)) + 1e-13);
}

}  // namespace

Session::Session(const Node& root, const RunOptions& options, Console& console)
    : options_(options),
      console_(console),
      registry_(plugin_paths_of(root), console.caller()),
      executor_(usable_threads(options.threads, console)) {
  if (options.resume) {
    if (!options.out) throw BadInput("--resume needs --out, the folder of the run to go on with");
    if (options.force) throw BadInput("--resume keeps a run and --force replaces it, so give only one");
    if (fs::exists(*options.out)) {
      hold_folder(*options.out);
      checkpoint_ = Checkpoint::open(*options.out);
      if (!checkpoint_ && folder_->has("summary.json"))
        throw BadInput(options.out->string() +
                       " has results but no checkpoint. To go on from them, use start_from");
    }
  }
  if (checkpoint_) inherited_ = checkpoint_->inherited();
  plan_ = std::make_unique<Plan>(root, registry_, console, executor_.workers(), inherited_);
  plan_->refuse_ignored_policy();
  identity_ = identity_of(*plan_);
  if (checkpoint_) {
    const auto change = first_change(checkpoint_->identity(), *plan_, checkpoint_->progress().stage);
    if (change)
      throw BadInput("cannot resume " + options.out->string() + " with a changed configuration: " + *change);
  }
  engine_ = std::make_unique<Engine>(plan_->problem(), executor_);
  plan_->refuse_unfit_learners(*engine_);
  if (const auto& start = plan_->experiment().start_from; start && is_policy_file(*start)) {
    given_ = std::make_unique<Answer>(*engine_);
    const FlushSubnormals flushing;
    load_policy(*start, *engine_, *given_);
  }

  if (folder_ || !(options.out || options.name_new_folder_after)) return;
  hold_folder(options.out ? *options.out : fresh_folder(*options.name_new_folder_after));
  if (folder_->has_results() && !options.force) {
    throw BadInput(
        folder_->path().string() +
        " already holds a run. Give --resume to go on with it, --force to replace it, or another --out");
  }
}

void Session::hold_folder(const fs::path& path) {
  folder_ = std::make_unique<OutputFolder>(path, run_files());
}

void Session::prepare_reference() {
  const Experiment& experiment = plan_->experiment();
  if (experiment.reference_run)
    reference_ = std::make_unique<Reference>(*engine_, StoredRun(*experiment.reference_run));
  if (plan_->reference_stages().empty()) return;
  // A reference is an equilibrium, so beside a social optimum it needs a game without tolls.
  std::optional<Plan> selfish;
  std::optional<Engine> untolled;
  if (experiment.social) {
    Node root = experiment.written;
    root.erase("objective");
    selfish.emplace(root, registry_, console_, executor_.workers(), inherited_);
    untolled.emplace(selfish->problem(), executor_);
  }
  Trainer trainer(untolled ? *untolled : *engine_, (selfish ? *selfish : *plan_).reference_stages(),
                  experiment.seed, first_reference_stream);
  trainer.prepare();
  trainer.begin();
  Watch watch(executor_, console_, experiment.max_seconds);
  Keeper nowhere(nullptr, identity_, 0, 0);
  const bool whole = train(trainer, watch, nowhere, "reference, ");
  if (console_.interrupted()) throw Interrupted("interrupted while computing the reference");
  if (!whole || !trainer.done()) trainer.stop_at_best(!whole);
  if (const auto reached = trainer.measures().exploitability; reached && !trainer.converged()) {
    console_.warn(fmt::format("the reference did not converge: its exploitability is {:.2e}", *reached));
  }
  trainer.conclude();
  reference_ = std::make_unique<Reference>(*engine_, trainer.answer(), trainer.measures().class_values);
}

// Only where it tells something that the policy does not. That is which invariant population a stationary
// run had found, or an estimate for a learner that cannot compute one.
bool Session::keeps_population_of(const StoredRun& start) const {
  if (checkpoint_) return checkpoint_->progress().kept_population;
  const Stage& first = *plan_->stages().front();
  const bool own = same_dynamics(start.summary().value("settings", Json::object()), identity_);
  if (!plan_->problem().game().has_model()) return own || first.iterations() > 0;
  return own && (plan_->problem().sizes().stationary() || first.needs().model == 0);
}

void Session::start_or_resume() {
  const Experiment& experiment = plan_->experiment();
  trainer_ = std::make_unique<Trainer>(*engine_, plan_->stages(), experiment.seed, first_stage_stream,
                                       reference_.get());
  if (given_) {
    trainer_->prepare(
        [&](Answer& answer) { std::ranges::copy(given_->policy(), answer.overwrite().first.data()); });
    given_.reset();
  } else if (experiment.start_from) {
    const StoredRun start(*experiment.start_from);
    trainer_->prepare([&](Answer& answer) { load_answer(start, *engine_, answer); },
                      keeps_population_of(start));
  } else {
    trainer_->prepare();
  }
  if (!checkpoint_) {
    trainer_->begin();
    return;
  }
  // The same settings may still be another game, if a plugin was rebuilt. Iteration 0 shows that.
  const HistoryRow &then = checkpoint_->progress().history.front(),
                   &now = trainer_->progress().history.front();
  if (!about_equal(then.value, now.value) || !about_equal(then.exploitability, now.exploitability)) {
    throw BadInput(fmt::format(
        "cannot resume {}: the game or the graphon has changed, for the starting policy was "
        "worth {} and is now worth {}. If it has results, a new run can take them up with start_from",
        folder_->path().string(), then.value, now.value));
  }
  if (!checkpoint_->restore(*trainer_)) {
    console_.warn(trainer_->stage().learner().plugin().title() +
                  " has changed since this checkpoint, so it goes on from the stored answer");
  }
  checkpoint_.reset();
  console_.note(fmt::format("resuming after iteration {}", trainer_->progress().iteration));
}

void Session::show_progress(const Trainer& trainer, const char* prefix) {
  if (!console_.wants_progress()) return;
  const Progress& progress = trainer.progress();
  const auto exploitability = trainer.measures().gap();
  const auto done = static_cast<double>(progress.iteration);
  console_.progress(
      done / (done + static_cast<double>(trainer.iterations_left())), progress.seconds,
      fmt::format("{}iteration {}{}", prefix, progress.iteration,
                  exploitability
                      ? fmt::format(", {} {:.2e}",
                                    trainer.measures().optimality_gap ? "optimality gap" : "exploitability",
                                    *exploitability)
                      : ""));
}

bool Session::train(Trainer& trainer, Watch& watch, Keeper& keeper, const char* prefix) {
  if (plan_->experiment().max_seconds) trainer.remember_best();
  bool whole = true;
  while (whole && !trainer.done() && !console_.interrupted() && !watch.out_of_time()) {
    keeper.keep(trainer);
    whole = watch.run([&] { trainer.step(); });
    show_progress(trainer, prefix);
  }
  console_.clear_progress();
  return whole;
}

// The history stops where the checkpoint does. Results of an earlier run in the folder stay as they are.
void Session::leave_interrupted(int64_t saved_iteration) const {
  if (folder_ && !folder_->has("summary.json")) {
    std::vector<HistoryRow> rows = trainer_->progress().history;
    std::erase_if(
        rows, [&](const HistoryRow& row) { return row.iteration > static_cast<double>(saved_iteration); });
    write_file(folder_->path() / "history.csv", history_csv(rows));
  }
  throw Interrupted(fmt::format("interrupted after iteration {}{}", saved_iteration,
                                folder_ ? "; go on with --resume --out " + folder_->path().string() : ""));
}

std::vector<door::File> Session::files() {
  return results_in_memory(plan_->resolved(), *trainer_, action_values_, summary_);
}

void Session::run() {
  prepare_reference();
  Watch watch(executor_, console_, plan_->experiment().max_seconds);
  const bool replaces = folder_ && !checkpoint_ && folder_->has_results();
  start_or_resume();
  Keeper keeper(folder_.get(), identity_, plan_->experiment().checkpoint_seconds,
                trainer_->progress().iteration);
  if (replaces) {  // from now on, --resume must not find the checkpoint of the run that is being replaced
    keeper.save(*trainer_);
    folder_->remove("checkpoint.previous");
  }

  const bool whole = train(*trainer_, watch, keeper, ""), early = !whole || !trainer_->done();
  if (whole) keeper.save(*trainer_);
  const int64_t saved_iteration = keeper.save_kept();
  if (early && console_.interrupted()) leave_interrupted(saved_iteration);
  if (early) trainer_->stop_at_best(!whole);
  trainer_->conclude();
  action_values_ = trainer_->answer().stored_action_values(trainer_->action_values());
  const Stop reason = stop_reason(*trainer_, early);
  summary_ = summary_of(*plan_, identity_, *trainer_, reason);
  if (plan_->problem().social()) summary_.update(welfare_of(*trainer_, reference_.get(), console_));
  Watch afresh(executor_, console_, plan_->experiment().max_seconds);
  if (const Json estimate = estimate_of(*plan_, *engine_, *trainer_, afresh, console_); !estimate.is_null())
    summary_["estimate"] = estimate;
  if (options_.only_evaluates) summary_["evaluated"] = true;
  if (folder_) write_results(*folder_, plan_->resolved(), *trainer_, action_values_, summary_, console_);
  if (options_.only_evaluates) return;
  if (const std::string shortfall = shortfall_of(*engine_, *trainer_, reason); !shortfall.empty())
    console_.warn(shortfall);
}

}  // namespace gmfg::core
