// The arrays of a problem, and the passes over them.
#pragma once

#include "engine/problem.hpp"
#include "passes/finite_sweeps.hpp"

namespace gmfg::core {

class Engine {
 public:
  // It is ready once the graphons are prepared and tabulate() has run. Each step may take long.
  Engine(const Problem& problem, const Executor& executor);
  void tabulate();
  // For a problem with a surrogate. It shares the real one's classes and graphons, so the two take turns.
  Engine(const Problem& problem, Engine& real)
      : problem_(problem), executor_(real.executor_), setting_(real.setting_) {
    tabulate();
  }

  const Problem& problem() const { return problem_; }
  const Sizes& sizes() const { return problem_.sizes(); }
  const Executor& executor() const { return executor_; }
  const Classes& classes() const { return setting_->classes; }
  FieldView initial() const { return setting_->initial; }
  Coupling& coupling() { return setting_->coupling; }
  const Features& features() const { return setting_->coupling.features(); }
  // Legality reads the neighbourhood, and that counts actions. Only then does an illegal action differ from
  // its stand-in, for it is counted as itself.
  bool has_circular_legality() const {
    return problem_.game().legality_reads_neighbourhood() && setting_->coupling.features().of_actions();
  }
  // Fills in the prices of a neighbourhood whose layers are those of this population. It does nothing unless
  // a planner has set it. False says that they were not found, and are only rough.
  std::function<bool(FieldView population, FieldView policy, Output neighbourhood)> add_prices = no_prices;
  static bool no_prices(FieldView /*population*/, FieldView /*policy*/, Output /*neighbourhood*/) {
    return true;
  }
  // The whole neighbourhood of a population. Returns what add_prices does.
  bool neighbourhood(FieldView population, FieldView policy, Output out) {
    coupling().neighbourhood(population, policy, out);
    return add_prices(population, policy, out);
  }
  // Calls visit(the prices at one time), for each time.
  template <class Visit>
  void for_prices(Output neighbourhood, const Visit& visit) const {
    const size_t slice = sizes().features * sizes().classes,
                 felt = problem_.game().features() * sizes().classes;
    for (size_t first = 0; first < neighbourhood.size(); first += slice)
      visit(neighbourhood.subspan(first + felt, slice - felt));
  }
  Regularisation regularisation;
  // Set for `objective: soft_equilibrium`. It takes a Q in which illegal actions are marked.
  std::function<void(Tile<const double> q, double* policy)> soft_operator;
  bool is_soft() const { return regularisation.entropy > 0 || soft_operator; }

  std::optional<double> known_reward_scale;  // see scale_of_rewards()
  bool has_model() const { return has_model_; }
  // These two exist only then. Continuous actions are put on levels only once one of them is asked for.
  DecisionProcess& process() { return *passes().process_; }
  Sweeps& sweeps() { return *passes().sweeps_; }
  // Only over a finite horizon.
  FiniteSweeps& finite_sweeps() { return static_cast<FiniteSweeps&>(sweeps()); }
  // Throws BadInput if the game has continuous actions that cannot be put on levels.
  void require_levels() const;

 private:
  // All that does not depend on rewards and transitions.
  struct Setting {
    Classes classes;
    Field initial;
    Coupling coupling;

    Setting(const Problem& problem, const Executor& executor);
  };

  Engine& passes() {
    if (!sweeps_) make_passes();
    return *this;
  }
  void make_passes();

  bool has_model_ = false;
  const Problem& problem_;
  const Executor& executor_;
  std::shared_ptr<Setting> setting_;
  std::unique_ptr<DecisionProcess> process_;
  std::unique_ptr<Sweeps> sweeps_;
};

}  // namespace gmfg::core
