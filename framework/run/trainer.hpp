// The host's loop: iterate the learners of the stages in turn, measure, and keep the history.
#pragma once

#include "parallel/streams.hpp"
#include "results/history.hpp"
#include "run/reference.hpp"
#include "run/services.hpp"

namespace gmfg::core {

// With the published answer and the learner's state, all that a checkpoint holds.
struct Progress {
  size_t stage = 0;
  int64_t stage_iteration = 0, iteration = 0;
  bool learner_finished = false;
  bool warm = false;             // the first stage started from a stored answer
  bool kept_population = false;  // and from that run's population too
  double reward_scale = 1;       // a power of ten
  double seconds = 0;
  Usage usage;
  std::vector<HistoryRow> history;
};

class Trainer {
 public:
  // `first_stream` keeps a reference's random numbers apart from those of the run.
  Trainer(Engine& engine, const Stages& stages, uint64_t seed, uint64_t first_stream = first_stage_stream,
          const Reference* reference = nullptr, RunLog* log = nullptr);

  // Publishes and measures iteration 0: the uniform policy, or what `start` writes into the answer.
  void prepare(const std::function<void(Answer&)>& start = {}, bool keep_population = false);
  // Then starts the first learner, or goes on from a checkpoint whose arrays are already in the answer.
  void begin();
  // After either was cut short. Unless iteration 0 was measured, the answer is the start without any measure.
  void give_up_start(const std::function<void(Answer&)>& start);
  // Returns false if the state is of another version, so that the learner starts warm instead.
  bool resume(Progress progress, uint32_t state_version, const gmfg_archive& learner_state);
  void transfer_learner(const gmfg_archive& archive) const;

  bool done() const { return progress_.stage + 1 == stages_.size() && stage_over(); }
  void step();
  int64_t iterations_left() const;  // at the most
  // Before it is done, a step may leave its measures to the next one. This takes them now.
  void complete_history();

  // From now on, keeps a copy of the best answer that was measured.
  void remember_best();
  // Ends the run early, with that answer. `cut_short` says that the last step did not end.
  void stop_at_best(bool cut_short);
  // After the last step and some other work, whose time counts. That may have found a better answer, which
  // gets the last row of the history.
  void end_with(const std::optional<Answer>& better);
  // Makes the answer of a finished run the one to store. No step or checkpoint may follow.
  void conclude();

  Engine& engine() const { return engine_; }
  const Answer& answer() const { return iterate_.answer(); }
  Iterate& iterate() { return iterate_; }
  const Progress& progress() const { return progress_; }
  const Stage& stage() const { return *stages_[progress_.stage]; }
  // Of the published answer, as the last row of the history has them once that is complete.
  const Measures& measures() const { return measures_; }
  double tolerance() const;
  double consistency_tolerance() const;
  double invariance_tolerance() const;
  double action_tolerance() const;
  bool converged() const;
  // Adds the distance to the invariant law to the measures of a stationary answer, if they lack it.
  void measure_invariance();
  // Empty if the learner has none.
  Field action_values();

 private:
  struct Best {
    Answer answer;
    Measures measures;
    double error;
    int64_t iteration;
  };

  void start_stage();
  bool stage_over() const;
  // All that `converged` asks for, but the distance to the invariant law.
  bool is_within_one_step() const;
  void measure();
  double error() const;
  void keep_if_best(bool changed);
  void record();

  Engine& engine_;
  const Stages& stages_;
  uint64_t seed_, first_stream_;
  const Reference* reference_;
  RunLog* log_;

  Iterate iterate_;
  Progress progress_;
  Measures measures_;
  bool deferred_ = false;
  std::optional<Best> best_;
  bool learner_has_answer_ = true;
  std::vector<std::unique_ptr<Services>> services_;  // those of the current stage come last
  Stopwatch clock_;
  double earlier_seconds_ = 0;
};

}  // namespace gmfg::core
