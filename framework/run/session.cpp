#include "run/session.hpp"

#include <fmt/core.h>

#include <cmath>

#include "answer/legality.hpp"
#include "report/saving.hpp"
#include "run/certificate.hpp"
#include "run/checkpointer.hpp"
#include "run/degeneracy.hpp"
#include "run/greatest_gain.hpp"
#include "run/identity.hpp"
#include "run/optima.hpp"
#include "run/output.hpp"
#include "run/start.hpp"
#include "run/welfare.hpp"
#include "support/interrupt.hpp"
#include "support/words.hpp"
#include "yaml/scalars.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

bool about_equal(double first, double second) {
  return std::isnan(first) == std::isnan(second) &&
         !(std::abs(first - second) > 1e-9 * (std::abs(first) + std::abs(second)) + 1e-13);
}

// Such a run has nothing to go on from, and nothing to lose.
bool stopped_before_it_began(const fs::path& folder) {
  const Json summary = read_json(folder / "summary.json");
  return summary.is_object() && summary.value("stopped_by", Json()) == "max_seconds" &&
         summary.value("iterations", Json()) == 0;
}

void show_progress(const Trainer& trainer, const char* prefix) {
  Console& console = Console::current();
  if (!console.wants_progress()) return;
  const Progress& progress = trainer.progress();
  const auto exploitability = trainer.measures().gap();
  const auto done = static_cast<double>(progress.iteration);
  console.progress(done / (done + static_cast<double>(trainer.iterations_left())), progress.seconds,
                   fmt::format("{}iteration {}{}", prefix, progress.iteration,
                               exploitability ? fmt::format(", {} {:.2e}", trainer.measures().name_of_gap(),
                                                            *exploitability)
                                              : ""));
}

class Session {
 public:
  // Checks everything and takes hold of the folder, but does no work.
  Session(const Configuration& configuration, const RunOptions& options);
  Solution run();

 private:
  void set_up(const Configuration& configuration);
  void prepare_engine(Cancellation& cancellation);
  void load_given_policy(const InputFile& file);
  void load_reference(const Solution& run, const Plan& plan);
  void solve_reference(const Plan& plan);
  void prepare_reference();
  bool keeps_population_of(const Solution& start) const;
  // Returns false if that was cut short.
  bool start_or_resume(Cancellation& cancellation);
  void resume();
  // Steps until the trainer is done, or must stop. Returns false if a step was cut short.
  bool train(Trainer& trainer, Cancellation& cancellation, Checkpointer& checkpointer, const char* prefix);
  // Returns whether it ended before the learner was done.
  bool train_and_save(Cancellation& cancellation);
  Solution finish(bool early);
  void leave_interrupted(int64_t saved_iteration) const;

  RunOptions options_;
  Console& console_ = Console::current();
  std::unique_ptr<RunLog> log_ = options_.verbose ? std::make_unique<RunLog>() : nullptr;
  std::unique_ptr<OutputFolder> folder_;
  std::unique_ptr<Checkpoint> checkpoint_;
  std::optional<Plan> plan_;
  std::optional<Model::Lock> lock_;
  Engine* engine_ = nullptr;
  bool prepared_ = true;
  ImportedPolicy given_;  // a policy from a file, until the run starts
  std::unique_ptr<Reference> reference_;
  std::optional<SelfishValues> selfish_;
  Optima optima_;
  std::optional<double> seconds_left_;  // of max_seconds, after the set-up
  std::unique_ptr<Trainer> trainer_;
  Json identity_;
};

Session::Session(const Configuration& configuration, const RunOptions& options) : options_(options) {
  if (options.resume) {
    if (!options.out)
      throw BadInput(option_text("resume") + " needs " + option_text("out") +
                     ", the folder of the run to go on with");
    if (options.force)
      throw BadInput(option_text("resume") + " keeps a run and " + option_text("force") +
                     " replaces it, so give only one");
    if (fs::exists(*options.out)) {
      folder_ = std::make_unique<OutputFolder>(*options.out, run_files());
      checkpoint_ = Checkpoint::open(*options.out);
      if (!checkpoint_ && folder_->has("summary.json") && !stopped_before_it_began(*options.out))
        throw BadInput(options.out->string() +
                       " has results but no checkpoint. To go on from them, use start_from");
    }
  }
  if (checkpoint_) options_.model.inherited = checkpoint_->inherited();
  set_up(configuration);
  const auto path = folder_ ? std::nullopt : options.folder();
  if (!path) return;
  folder_ = std::make_unique<OutputFolder>(*path, run_files());
  if (folder_->has_results() && !options.force)
    throw BadInput(
        fmt::format("{} already holds a run. Give {} to go on with it, {} to replace it, or another {}",
                    path->string(), option_text("resume"), option_text("force"), option_text("out")));
}

void Session::set_up(const Configuration& configuration) {
  seconds_left_ = max_seconds_of(configuration.root);
  Cancellation cancellation(console_, seconds_left_);
  cancellation.require("reading the game and its graphons",
                       [&] { plan_.emplace(configuration, options_.model); });
  plan_->refuse_ignored_policy();
  identity_ = identity_of(*plan_);
  if (checkpoint_) {
    const auto change = first_change(checkpoint_->identity(), *plan_, checkpoint_->progress().stage);
    if (change)
      throw BadInput("cannot resume " + options_.out->string() + " with a changed configuration: " + *change);
  }
  cancellation.require("waiting for the model", [&] { lock_.emplace(*plan_->model()); });
  cancellation.require("reading the game's features", [&] { engine_ = &plan_->model()->build_engine(); });
  plan_->refuse_unfit_learners(*engine_);
  prepare_engine(cancellation);
  if (const auto& start = plan_->experiment().start_from; start && !start->is_run())
    cancellation.require("checking the given policy", [&] { load_given_policy(*start); });
  if (seconds_left_) *seconds_left_ -= cancellation.seconds();
}

// If the time runs out, the uniform policy can still be stored, unless that takes the very step that was cut
// short.
void Session::prepare_engine(Cancellation& cancellation) {
  const Experiment& experiment = plan_->experiment();
  const bool from_scratch =
      !checkpoint_ && !experiment.start_from && experiment.written.find("reference") == nullptr;
  const auto step = [&](const char* what, bool needed, const std::function<void()>& work) {
    if (!prepared_) return;
    prepared_ = cancellation.run(work);
    if (!prepared_ && (needed || console_.interrupted())) cancellation.fail(what);
  };
  step("integrating the graphon",
       !from_scratch || plan_->problem().game().legality_reads_neighbourhood() ||
           plan_->problem().game().is_continuous(),
       [&] { plan_->model()->prepare_graphons(); });
  step("tabulating the game", !from_scratch, [&] { plan_->model()->engine(); });
}

// A start may come from a game with other parameters, and a stationary policy from another of its
// populations.
void Session::load_given_policy(const InputFile& file) {
  given_ = imported_policy(*engine_, strided(array_in(file.content(), file.name())), file.name());
  const auto& illegal_use = given_.illegal_use;
  if (!illegal_use) return;
  const std::string text = *illegal_use + ". Such an action acts as the nearest legal one";
  if (!options_.only_evaluates) return console_.note(text);
  if (!engine_->sizes().stationary() || !plan_->problem().game().legality_reads_neighbourhood())
    throw BadInput(*illegal_use);
  console_.warn(text);
}

void Session::load_reference(const Solution& run, const Plan& plan) {
  Engine& engine = plan.model()->engine();
  const std::string place = plan_->experiment().place("reference").where();
  if (has_same_items(run, plan.problem().game())) reference_ = std::make_unique<Reference>(engine, run);
  if (plan_->problem().social()) {
    selfish_ = selfish_values(run, plan, engine);
  } else if (!reference_) {
    console_.warn(place +
                  ": its states or actions have other names or places than this game's, so there are no "
                  "distances to it");
  } else if (const auto change = other_problem(run.summary().value("settings", Json::object()), plan)) {
    console_.warn(place +
                  ": it is of another game, so the distances to it do not measure an error: " + *change);
  }
}

void Session::solve_reference(const Plan& plan) {
  Trainer trainer(plan.model()->engine(), plan.reference_stages(), plan.experiment().seed,
                  first_reference_stream);
  Cancellation cancellation(console_, plan.experiment().max_seconds);
  cancellation.require("starting the reference", [&] {
    trainer.prepare();
    trainer.begin();
  });
  Checkpointer nowhere(nullptr, identity_, 0, 0);
  const bool whole = train(trainer, cancellation, nowhere, "reference, ");
  if (console_.interrupted()) throw Interrupted("interrupted while computing the reference");
  if (!whole || !trainer.done()) trainer.stop_at_best(!whole);
  if (const auto reached = trainer.measures().gap(); reached && !trainer.converged())
    console_.warn(fmt::format("the reference did not converge: its {} is {:.2e}",
                              trainer.measures().name_of_gap(), *reached));
  trainer.conclude();
  reference_ = std::make_unique<Reference>(*engine_, trainer.answer());
  if (!plan_->problem().social()) return;
  trainer.measure_invariance();
  selfish_ = selfish_values(trainer);
}

// A reference is an equilibrium, so beside a social optimum it needs a game without tolls.
void Session::prepare_reference() {
  const Experiment& experiment = plan_->experiment();
  if (!experiment.reference_run && plan_->reference_stages().empty()) return;
  std::optional<Plan> selfish;
  std::optional<Model::Lock> lock;
  Cancellation(console_, experiment.max_seconds).require("preparing the reference", [&] {
    if (experiment.social) {
      Experiment untolled = experiment;
      untolled.social = false;
      selfish.emplace(std::move(untolled), options_.model, plan_->model());
      lock.emplace(*selfish->model());
      selfish->model()->engine();
    }
    if (experiment.reference_run)
      load_reference(Solution(*experiment.reference_run), selfish ? *selfish : *plan_);
  });
  if (!experiment.reference_run) solve_reference(selfish ? *selfish : *plan_);
}

// Only where it tells something that the policy does not. That is which invariant population a stationary
// run had found, or an estimate for a learner that cannot compute one.
bool Session::keeps_population_of(const Solution& start) const {
  if (checkpoint_) return checkpoint_->progress().kept_population;
  const Stage& first = *plan_->stages().front();
  const bool own = same_dynamics(start.summary().value("settings", Json::object()), identity_);
  if (!plan_->problem().game().has_model()) return own || first.iterations() > 0;
  return own && (plan_->problem().sizes().stationary() || first.needs().model == 0);
}

bool Session::start_or_resume(Cancellation& cancellation) {
  const Experiment& experiment = plan_->experiment();
  trainer_ = std::make_unique<Trainer>(*engine_, plan_->stages(), experiment.seed, first_stage_stream,
                                       reference_.get(), log_.get());
  std::function<void(Answer&)> start;
  std::optional<Solution> stored;
  if (!given_.policy.empty()) {
    start = [&](Answer& answer) { answer.policy = given_.policy, answer.points = given_.points; };
  } else if (experiment.start_from) {
    start = [&, &run = stored.emplace(*experiment.start_from)](Answer& answer) {
      answer = answer_of(run, *engine_);
    };
  }
  const auto begin = [&] {
    trainer_->prepare(start, stored && keeps_population_of(*stored));
    checkpoint_ ? resume() : trainer_->begin();
  };
  bool started = true;
  if (checkpoint_) {
    cancellation.require("taking up the checkpoint", begin);
  } else {
    started = prepared_ && cancellation.run(begin);
  }
  if (!started && console_.interrupted()) throw Interrupted("interrupted before the first iteration");
  if (!started) trainer_->give_up_start(start);
  given_ = {};
  return started;
}

void Session::resume() {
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

bool Session::train(Trainer& trainer, Cancellation& cancellation, Checkpointer& checkpointer,
                    const char* prefix) {
  if (plan_->experiment().max_seconds) trainer.remember_best();
  bool whole = true;
  while (whole && !trainer.done() && !console_.interrupted() && !cancellation.out_of_time()) {
    checkpointer.keep(trainer);
    whole = cancellation.run([&] { trainer.step(); });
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
  throw Interrupted(fmt::format(
      "interrupted after iteration {}{}", saved_iteration,
      folder_ ? "; go on with " + option_text("resume") + " " + option_text("out", folder_->path().string())
              : ""));
}

bool Session::train_and_save(Cancellation& cancellation) {
  const bool replaces = folder_ && !checkpoint_ && folder_->has_results();
  if (!start_or_resume(cancellation)) {
    for (const char* name : {"checkpoint", "checkpoint.previous"}) {
      if (replaces) folder_->remove(name);
    }
    return true;
  }
  Checkpointer checkpointer(folder_.get(), identity_, plan_->experiment().checkpoint_seconds,
                            trainer_->progress().iteration);
  if (replaces) {  // from now on, --resume must not find the checkpoint of the run that is being replaced
    checkpointer.save(*trainer_);
    folder_->remove("checkpoint.previous");
  }
  const bool whole = train(*trainer_, cancellation, checkpointer, ""), early = !whole || !trainer_->done();
  if (whole) checkpointer.save(*trainer_);
  const int64_t saved_iteration = checkpointer.save_kept();
  const bool searches = !early && plan_->problem().social();
  if (searches) optima_.search(*plan_, options_.model, *trainer_, cancellation);
  if ((early || searches) && console_.interrupted()) leave_interrupted(saved_iteration);
  if (early) trainer_->stop_at_best(!whole);
  return early || !optima_.shortfall().empty();
}

// What follows the last iteration takes passes of its own. A run that is out of time goes without those that
// take long.
Solution Session::finish(bool early) {
  const RunLog::Timer timer(log_.get(), Work::storing);
  const Stop reason = stop_reason(*trainer_, early);
  const bool measured =
      trainer_->measures().exploitability || (prepared_ && !plan_->problem().game().has_model());
  std::vector<std::string> warnings;
  std::optional<double> uniform;
  Field action_values;
  std::vector<std::string> left_out{"the action values", "the checks for a degenerate answer"};
  Cancellation(console_).require("storing the answer", [&] { trainer_->conclude(); });
  const bool whole = Cancellation(console_, early ? std::optional(0.0) : std::nullopt).run([&] {
    if (!measured) return;
    action_values = stored_action_values(*engine_, trainer_->answer(), trainer_->action_values());
    left_out.erase(left_out.begin());
    warnings = degeneracies_of(*engine_, trainer_->answer(), trainer_->measures());
    left_out.clear();
    trainer_->measure_invariance();
    if (options_.only_evaluates && !trainer_->answer().points.empty()) {
      if (auto outside = action_outside_bounds(*engine_, trainer_->answer()))
        warnings.push_back(std::move(*outside));
    }
    if (!options_.only_evaluates && falls_short(*trainer_, reason) && !trainer_->measures().certificate)
      uniform = uniform_exploitability(*engine_, *trainer_);
  });
  if (!whole && console_.interrupted()) leave_interrupted(trainer_->progress().iteration);
  if (!measured)
    warnings.emplace_back(
        "not converged: max_seconds ran out before the starting policy was measured. The results hold that "
        "policy and the initial law");
  if (measured && !left_out.empty())
    warnings.push_back("max_seconds left no time for " + join(left_out, " and "));

  Json summary = summary_of(*plan_, identity_, *trainer_, reason);
  if (plan_->problem().social()) {
    summary.update(welfare_of(*trainer_, selfish_, console_));
    summary.update(optima_.summary(*trainer_));
    if (!optima_.shortfall().empty()) warnings.push_back(optima_.shortfall());
  }
  Cancellation afresh(console_, plan_->experiment().max_seconds);
  if (const Json estimate = measured ? estimate_of(*plan_, *engine_, *trainer_, afresh, console_) : Json();
      !estimate.is_null())
    summary["estimate"] = estimate;
  if (options_.only_evaluates) {
    if (!measured) throw std::runtime_error("max_seconds ran out before the policy was scored");
    summary["evaluated"] = true;
    summary["gains_most"] = greatest_gain(*trainer_, action_values, summary);
  }
  if (!warnings.empty()) summary["warnings"] = warnings;
  if (!options_.only_evaluates) warnings.push_back(shortfall_of(*trainer_, reason, uniform));
  Solution solution = solution_of(plan_->resolved(), *trainer_, std::move(action_values), std::move(summary));
  if (folder_) {
    save(solution, *folder_);
    solution.set_folder(folder_->path());
  }
  if (log_) log_->end(in_words(reason));
  for (const std::string& warning : warnings) {
    if (!warning.empty()) console_.warn(warning);
  }
  return solution;
}

Solution Session::run() {
  prepare_reference();
  Cancellation cancellation(console_, seconds_left_);
  return finish(train_and_save(cancellation));
}

}  // namespace

RunOptions RunOptions::from(const Options& options) {
  return {
      options.text("out"),   {}, {.threads = options.threads()}, options.has("force"), options.has("resume"),
      options.has("verbose")};
}

std::optional<fs::path> RunOptions::folder() const {
  return out || !name_new_folder_after ? out : fresh_folder(*name_new_folder_after);
}

Solution solve(const Configuration& configuration, const RunOptions& options) {
  return Session(configuration, options).run();
}

Solution evaluate(Configuration configuration, Node policy, RunOptions options) {
  constexpr double settled = 1e-6;
  if (!policy.input) {
    fs::path path = read_path(policy);
    std::error_code fault;
    const bool has_points = fs::exists(path / "points.npy", fault);
    if (fs::is_directory(path, fault) && !has_points) path /= "policy.npy";
    if (!fs::is_regular_file(path, fault) && !has_points) policy.fail("there is no file " + path.string());
    policy = path_node(policy, path);
  }
  if (Node& root = configuration.root; root.is_map()) {
    for (const char* key : {"policy", "objective", "social_starts"}) root.erase(key);
    root.set("learner", parse_yaml(fmt::format("{{name: {}, iterations: 0}}", default_learner),
                                   {"gmfg evaluate", {}, false}));
    root.set("start_from", std::move(policy));
  }
  options.only_evaluates = true;
  Solution scored = solve(configuration, options);
  if (const Json distance = scored.summary().value("distance_to_invariant", Json()); distance > settled)
    Console::current().warn(
        fmt::format("the population does not settle under this policy (it stays {:.2e} from the invariant "
                    "law), so the figures are only rough",
                    distance.get<double>()));
  return scored;
}

}  // namespace gmfg::core
