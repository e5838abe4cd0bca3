// A game on a graphon, cut into label classes. Making one is cheap; an Engine holds the arrays.
#pragma once

#include "engine/finite_sweeps.hpp"

namespace gmfg::core {

// What a stored run fixes, so that it goes on with the classes that it was made with.
struct Inherited {
  size_t block_width = 0;      // 0 leaves it open
  bool equal_classes = false;  // also where they straddle groups, as version 1.0 made them
};

class Problem {
 public:
  // Refuses a game that does not fit the horizon.
  Problem(const Experiment& experiment, const Registry& registry, Console& console, size_t workers,
          const Inherited& inherited = {});
  // The same with a learner's surrogate as its game.
  Problem(const Problem& real, const gmfg_surrogate& surrogate) : Problem(real) {
    game_.emplace(real.game(), surrogate, sizes_.classes);
  }

  const Instance& game_instance() const { return instances_->instance(); }
  const Layers& layers() const { return *layers_; }
  const Game& game() const { return *game_; }
  const Sizes& sizes() const { return sizes_; }
  // As the results have them: with the game's own actions, and not the slots.
  Sizes stored_sizes() const;
  // Then a neighbourhood has, after the game's layers, one more with the price of each feature. The sweeps
  // take these tolls off the rewards, so the planner's optimum is an equilibrium to every learner.
  bool social() const { return social_; }
  bool midpoint() const { return midpoint_; }
  // Its arrays grow with the classes, so check the memory first.
  Division division() const;
  const Nodes* nodes() const { return layers_->nodes(); }

  // About the bytes that the host takes for a run, and for one policy with its population.
  double host_bytes() const;
  double answer_bytes() const;
  // Throws BadInput, at the key that is most likely to blame, unless so many bytes fit.
  void require_room(double bytes, const Experiment& experiment) const;

 private:
  void choose_classes(const Experiment& experiment, bool equal, Console& console);
  void make_game(const Experiment& experiment, const Registry& registry, Console& console);
  void require_stationary(const Node& horizon) const;
  void choose_discount(const Experiment& experiment);

  std::shared_ptr<Layers> layers_;
  std::shared_ptr<GameInstances> instances_;
  std::optional<Game> game_;
  bool midpoint_, social_;
  LabelGroups groups_;
  Sizes sizes_{};
};

class Engine {
 public:
  Engine(const Problem& problem, const Executor& executor) : Engine(problem, executor, Unprepared{}) {
    prepare_graphons();
    tabulate();
  }
  // The same in steps, for a run whose time may end between them.
  struct Unprepared {};
  Engine(const Problem& problem, const Executor& executor, Unprepared /*tag*/);
  void prepare_graphons();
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
  bool has_model() const { return sweeps_ != nullptr; }
  // These two exist only then.
  Model& model() { return *model_; }
  Sweeps& sweeps() { return *sweeps_; }
  // Only over a finite horizon.
  FiniteSweeps& finite_sweeps() { return static_cast<FiniteSweeps&>(*sweeps_); }

 private:
  // All that does not depend on rewards and transitions.
  struct Setting {
    Classes classes;
    Field initial;
    Coupling coupling;

    Setting(const Problem& problem, const Executor& executor);
  };

  const Problem& problem_;
  const Executor& executor_;
  std::shared_ptr<Setting> setting_;
  std::unique_ptr<Model> model_;
  std::unique_ptr<Sweeps> sweeps_;
};

}  // namespace gmfg::core
