// One run from its configuration to its results, with its checkpoints.
#pragma once

#include "run/keeper.hpp"
#include "run/output.hpp"
#include "run/welfare.hpp"
#include "support/cancellation.hpp"

namespace gmfg::core {

struct RunOptions {
  std::optional<fs::path> out;
  std::optional<fs::path> name_new_folder_after;  // without either, nothing is written
  int threads = 0;
  bool force = false, resume = false;
  bool only_evaluates = false;  // the start is the answer, and need be no equilibrium
};

class Session {
 public:
  // Checks everything and takes hold of the folder, but does no work.
  Session(const Node& root, const RunOptions& options, Console& console);

  // Throws Interrupted after saving a checkpoint, if a signal came.
  void run();

  // What a folder would hold after the run, less the report and the checkpoint.
  std::vector<door::File> files();
  const Json& summary() const { return summary_; }
  const Engine& engine() const { return *engine_; }
  Answer& answer() { return trainer_->answer(); }
  const Measures& measures() const { return trainer_->measures(); }
  const Field& action_values() const { return action_values_; }
  const OutputFolder* folder() const { return folder_.get(); }

 private:
  void set_up(const Node& root);
  void prepare_engine(Cancellation& cancellation);
  void load_given_policy(const fs::path& file);
  void hold_folder(const fs::path& path);
  void load_reference(const StoredRun& run, const Plan& plan, Engine& engine);
  void solve_reference(const Plan& plan, Engine& engine);
  void prepare_reference();
  bool keeps_population_of(const StoredRun& start) const;
  // Returns false if that was cut short.
  bool start_or_resume(Cancellation& cancellation);
  void resume();
  // Steps until the trainer is done, or must stop. Returns false if a step was cut short.
  bool train(Trainer& trainer, Cancellation& cancellation, Keeper& keeper, const char* prefix);
  // Returns whether it ended before the learner was done.
  bool train_and_save(Cancellation& cancellation);
  void finish(bool early);
  void leave_interrupted(int64_t saved_iteration) const;
  void show_progress(const Trainer& trainer, const char* prefix);

  RunOptions options_;
  Console& console_;
  Registry registry_;
  Executor executor_;
  std::unique_ptr<OutputFolder> folder_;
  std::unique_ptr<Checkpoint> checkpoint_;
  Inherited inherited_;
  std::unique_ptr<Plan> plan_;
  std::unique_ptr<Engine> engine_;
  bool prepared_ = true;
  std::unique_ptr<Answer> given_;  // holds a policy from a file, until the run starts
  std::unique_ptr<Reference> reference_;
  std::optional<SelfishValues> selfish_;
  std::optional<double> seconds_left_;  // of max_seconds, after the set-up
  std::unique_ptr<Trainer> trainer_;
  Json identity_, summary_;
  Field action_values_;
};

}  // namespace gmfg::core
