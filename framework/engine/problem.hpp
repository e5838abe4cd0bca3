// A game on a graphon, cut into label classes. Making one is cheap; an Engine holds the arrays.
#pragma once

#include "game/game.hpp"
#include "labels/layers.hpp"

namespace gmfg::core {

// What a stored run fixes, so that it goes on with the classes that it was made with.
struct Inherited {
  size_t block_width = 0;      // 0 leaves it open
  bool equal_classes = false;  // also where they straddle groups, as version 1.0 made them

  bool operator==(const Inherited&) const = default;
};

class Problem {
 public:
  // Refuses a game that does not fit the horizon. It shares the graphons and the classes of `alike`, if that
  // is set.
  Problem(const Experiment& experiment, size_t workers, const Inherited& inherited,
          const Problem* alike = nullptr);
  // The same with a learner's surrogate as its game.
  Problem(const Problem& real, const gmfg_surrogate& surrogate) : Problem(real) {
    game_.emplace(real.game(), surrogate, sizes_.classes);
  }

  // The same with these continuous actions among its own.
  Problem(const Problem& real, FieldView points) : Problem(real) {
    game_.emplace(real.game(), points);
    sizes_.actions = game_->actions();
  }

  const Instance& game_instance() const { return instances_->instance(); }
  Layers& layers() const { return *layers_; }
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
  void make_game(const Experiment& experiment, Console& console);
  void require_stationary(const Node& horizon) const;
  void choose_discount(const Experiment& experiment);

  std::shared_ptr<Layers> layers_;
  std::shared_ptr<GameInstances> instances_;
  std::optional<Game> game_;
  bool midpoint_, social_;
  LabelGroups groups_;
  Sizes sizes_{};
};

}  // namespace gmfg::core
