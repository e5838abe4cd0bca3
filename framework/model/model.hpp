// A problem with its plugins, classes and arrays. It lives as long as its user wants, and serves any number
// of runs.
#pragma once

#include <mutex>
#include "answer/iterate.hpp"
#include "planner/planner.hpp"

namespace gmfg::core {

struct ModelOptions {
  int threads = 0;                       // 0: as many as the base has, or else all cores
  std::optional<Inherited> inherited{};  // none: as the base has it
  bool apart = false;                    // never the base itself, so that the two can work side by side
  bool eager = false;                    // see Executor
};

class Model : public std::enable_shared_from_this<Model> {
 public:
  // Makes the plugins and checks the sizes, which is quick. It shares the graphons of `base` if they are the
  // same.
  Model(Experiment experiment, const ModelOptions& options, const Model* base = nullptr);
  // The base itself, if it is of this problem, and otherwise a new one.
  static std::shared_ptr<Model> of(const Experiment& experiment, const ModelOptions& options,
                                   std::shared_ptr<Model> base);

  const Experiment& experiment() const { return experiment_; }
  const Problem& problem() const { return *problem_; }
  const Inherited& inherited() const { return inherited_; }

  // The steps that may take long. Each does those before it, and nothing a second time.
  Engine& build_engine();
  void prepare_graphons();
  Engine& engine();
  bool owns(const Engine& engine) const { return &engine == engine_.get(); }

  // Null unless the objective is social. Asking for it makes the engine add the prices.
  Planner* planner();
  void drop_planner();

  // The passes share their workspaces, so they need the model to themselves.
  class Lock {
   public:
    explicit Lock(Model& model) : model_(model) { model.lock(); }
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock() { model_.unlock(); }

   private:
    Model& model_;
    FlushSubnormals flushing_;
  };

  // A run whose learner is at work outside the host, and calls the model as any user does.
  struct PausedRun {
    Iterate& iterate;
    int64_t backward_passes = 0, forward_passes = 0;
  };
  // Gives up the lock while `body` runs.
  void pause(PausedRun& run, const std::function<void()>& body);
  // The latest, or null.
  PausedRun* paused_run() const { return paused_.empty() ? nullptr : paused_.back(); }

  // For the passes on users' arrays, which fresh memory would slow by a third.
  Answer workspace;

 private:
  void lock();
  void unlock();

  Experiment experiment_;
  Inherited inherited_;
  Executor executor_;
  std::optional<Problem> problem_;
  std::unique_ptr<Engine> engine_;
  bool tabulated_ = false;
  std::unique_ptr<Planner> planner_;

  std::timed_mutex mutex_;
  std::atomic<const Console*> holder_{nullptr};
  std::vector<PausedRun*> paused_;
};

// What a command works on.
struct Configuration {
  Node root;
  binding::Plugins plugins{};
  std::shared_ptr<Model> base{};  // whose plugins and graphons it may use again

  Experiment validate() const;
};

}  // namespace gmfg::core
