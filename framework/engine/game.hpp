// A game plugin behind checked calls. Its faults become errors that name the time, class, state and action.
#pragma once

#include <gmfg/field.hpp>
#include <optional>

#include "loading/instance.hpp"

namespace gmfg::core {

// A batch, and the number of the class (or player) in its first lane.
struct Batch : gmfg_batch {
  size_t first;
  const char* noun = "class";
  std::span<const std::string> names{};  // of all classes, or none

  Batch lane(size_t index) const {
    return {{size, time, 1, labels + index, neighbourhood + index, stride}, first + index, noun, names};
  }
};

// The states or the actions.
struct Items {
  std::vector<std::string> names;
  std::vector<double> coordinates;  // empty unless all have one
};

// Successors with lanes, as the game lists them, for one pair after another.
struct alignas(64) SuccessorLists {
  std::vector<size_t> starts{0};
  Aligned<int32_t> states;
  Numbers probabilities;
  size_t longest = 4;  // the room offered for a list

  void clear() { starts.resize(1); }
  size_t entries() const { return starts.back(); }
};

class Game {
 public:
  Game(const Instance& instance, std::optional<int> horizon);

  std::string title() const { return instance_.plugin().title(); }
  const gmfg_game_shape& shape() const { return shape_; }
  int horizon() const { return horizon_; }
  size_t states() const { return static_cast<size_t>(shape_.states); }
  size_t actions() const { return static_cast<size_t>(shape_.actions); }
  bool whole_measure() const { return shape_.features == 0; }
  size_t features() const { return whole_measure() ? states() : static_cast<size_t>(shape_.features); }
  bool has_model() const { return model_.rewards != nullptr; }
  bool has_simulator() const { return simulator_.step != nullptr; }

  Items describe_states() const { return describe(game_.describe_state, shape_.states); }
  Items describe_actions() const { return describe(game_.describe_action, shape_.actions); }
  void initial(const Batch& batch, Tile<double> law) const;
  void feature_values(int state, int action, Output values) const;

  void rewards(const Batch& batch, const gmfg_pairs& pairs, double* out) const;
  void terminal_rewards(const Batch& batch, int first_state, int states, double* out) const;
  // Appends one pair's list, unchecked: `check_successors` does that slowly, and a kernel quickly.
  void list_successors(const Batch& batch, int state, int action, SuccessorLists& lists) const;
  // The lists of all pairs instead of those before, action by action.
  void list_all_successors(const Batch& batch, SuccessorLists& lists) const;
  void check_successors(const Batch& batch, int state, int action, const SuccessorLists& lists,
                        size_t list) const;
  // The game's own simulator.
  void step(const Batch& batch, const gmfg_agents& agents) const;

  [[noreturn]] void fail(const Batch& lane, std::optional<int> state, std::optional<int> action,
                         const std::string& what) const;

 private:
  Items describe(decltype(gmfg_game::describe_state) function, int count) const;
  // Runs one call for one lane, and fails there if it throws.
  template <class Call>
  void located(const Batch& lane, std::optional<int> state, std::optional<int> action,
               const Call& body) const;
  [[noreturn]] void fail_unlocated(const Batch& batch, const gmfg_error& error) const;

  const Instance& instance_;
  gmfg_game game_;
  gmfg_model model_;
  gmfg_simulator simulator_;
  gmfg_game_shape shape_ = sized<gmfg_game_shape>();
  int horizon_;
};

}  // namespace gmfg::core
