// A game plugin behind checked calls. Its faults become errors that name the time, class, state and action.
// An action here is a slot: see action_slots.hpp.
#pragma once

#include <functional>

#include "game/action_slots.hpp"
#include "game/agents.hpp"
#include "game/game_calls.hpp"
#include "game/legal_tile.hpp"

namespace gmfg::core {

// The states, or the game's own actions.
struct Items {
  std::vector<std::string> names;
  std::vector<double> coordinates;  // empty unless all have one
};

// An end that only cuts a grid off.
struct Truncation {
  std::string name;
  Numbers marks;  // 1 for its states
};

struct OutputDeclaration {
  std::string name;
  bool reads_action;
};

class AgentCalls;

// Where the actions are continuous, this is the finite game whose actions are levels between their bounds.
class Game {
 public:
  // `division` is asked for only if legal actions differ between classes. The instances must outlive it.
  Game(const GameInstances& instances, const std::function<const Division&()>& division,
       std::optional<size_t> levels = {});
  // The same, with these actions before the levels: see Mixture::points. They must outlive it.
  Game(const Game& real, FieldView points);
  // The same with other rewards and transitions.
  Game(const Game& real, const gmfg_surrogate& surrogate, size_t classes);

  std::string title() const {
    return (is_surrogate() ? "its surrogate for " : "") + instances_.instance().plugin().title();
  }
  // Its flags count what the parameters by class read, and for the rewards, what legality reads.
  const gmfg_game_shape& shape() const { return shape_; }
  int horizon() const { return instances_.horizon(); }
  bool is_terminal(int time) const { return horizon() != GMFG_STATIONARY && time == horizon(); }
  size_t states() const { return static_cast<size_t>(shape_.states); }
  size_t actions() const { return static_cast<size_t>(shape_.actions); }
  bool has_model() const {
    return is_surrogate() || is_continuous() || instances_.first().model.rewards != nullptr;
  }
  bool has_simulator() const { return !is_surrogate() && instances_.first().simulator.step != nullptr; }

  const GameInstances& instances() const { return instances_; }
  std::vector<OutputDeclaration> outputs() const;

  // A surrogate for such a game is a finite one.
  bool is_continuous() const { return dimensions() > 0 && !is_surrogate(); }
  size_t dimensions() const { return levels_.dimensions; }
  const Levels& levels() const { return levels_; }
  bool has_points() const { return points_.data() != nullptr; }
  uint32_t bounds_ignore() const { return bounds_ignore_; }
  bool features_read_action() const { return instances_.first().box.features_read_action != 0; }
  // The bounds read the neighbourhood, and that counts actions. Then the features of a level are not fixed.
  bool has_circular_bounds() const {
    return features_read_action() && !ignores(bounds_ignore_, GMFG_IGNORES_NEIGHBOURHOOD);
  }
  // values[pair][lane][feature], of a game with continuous actions. If the features read none, the pairs are
  // the states.
  Numbers all_features(const Batch& batch) const;

  bool has_costly_calls() const { return !is_surrogate() && shape_.costly_calls != 0; }

  bool whole_measure() const { return shape_.features == 0; }
  size_t layers() const { return 1 + instances_.instance().plugin().layers.size(); }
  size_t features_in_layer() const {
    return whole_measure() ? states() : static_cast<size_t>(shape_.features);
  }
  size_t features() const { return layers() * features_in_layer(); }
  uint32_t features_ignore() const {
    return whole_measure()
               ? ignores_all
               : instances_.features_ignore() & shared() &
                     (features_read_action() ? slots_ignore() | GMFG_IGNORES_NEIGHBOURHOOD : ignores_all);
  }

  bool has_illegal_actions() const { return instances_.first().legality.legal != nullptr; }
  uint32_t legality_ignores() const { return legality_ignores_; }
  bool legality_reads_neighbourhood() const {
    return !ignores(legality_ignores_, GMFG_IGNORES_NEIGHBOURHOOD);
  }
  // Where an agent goes depends on its transition, and on which action stands in for an illegal one.
  uint32_t moves_ignore() const { return shape_.transition_ignores & legality_ignores_; }
  size_t own_actions() const {
    return dimensions() > 0 ? actions() : static_cast<size_t>(instances_.shape().actions);
  }
  // Only if it has illegal actions.
  const ActionSlots& slots() const { return slots_; }

  Items describe_states() const { return describe(instances_.first().game.describe_state, states()); }
  Items describe_actions() const {
    return dimensions() > 0 ? describe_levels()
                            : describe(instances_.first().game.describe_action, own_actions());
  }
  // Empty unless it has a floor plan.
  std::vector<gmfg_cell> cells() const;
  std::vector<Truncation> truncations() const;
  void initial(const Batch& batch, Tile<double> law) const;
  // values[features_in_layer()][batch.count]
  void feature_values(const Batch& batch, int state, int action, Output values) const;

  // Null if it has no illegal actions. It fails if a state has none that is legal.
  const LegalTile* legal(const Batch& batch, LegalTile& room) const;
  // The action itself if it is legal in this one lane, and otherwise its stand-in.
  int32_t legal_action(const Batch& lane, int32_t state, int32_t action) const;

  // A whole tile, in which an illegal action has the reward of its stand-in.
  void rewards(const Batch& batch, double* out) const;
  // One pair, which must be legal in all lanes.
  void rewards(const Batch& batch, int state, int action, double* out) const;
  void terminal_rewards(const Batch& batch, int first_state, int states, double* out) const;
  // Appends one legal pair's list, unchecked: `check_successors` does that slowly, and a kernel quickly.
  void list_successors(const Batch& batch, int state, int action, SuccessorLists& lists) const;
  // The lists of all pairs instead of those before, action by action. An illegal pair gets any distribution.
  void list_all_successors(const Batch& batch, SuccessorLists& lists) const;
  // The same for the pairs that are `wanted` in each lane, if the game can list them in one call. If it
  // cannot, or that call fails, it returns false.
  bool list_at_once(const Batch& batch, const double* wanted, SuccessorLists& lists) const;
  void check_successors(const Batch& batch, int state, int action, const SuccessorLists& lists,
                        size_t list) const;
  // The game's own simulator. The actions must be legal.
  void step(const Batch& batch, const gmfg_agents& agents) const;
  // The same from the model of a game with continuous actions, before the horizon.
  void step_on_levels(const Batch& batch, const gmfg_agents& asked) const;

  [[noreturn]] void fail(const Batch& lane, std::optional<int> state, std::optional<int> action,
                         const std::string& what) const;

 private:
  bool is_surrogate() const { return surrogate_.rewards != nullptr; }
  const size_t* classes_of(const Batch& batch) const {
    return batch.classes != nullptr ? batch.classes : &class_numbers_[batch.first];
  }
  // Fills out[pairs][lanes], for slots or at the horizon for states; the pairs must be legal in all lanes.
  void ask_rewards(const Batch& batch, gmfg_pairs pairs, double* out) const;
  uint32_t shared() const { return instances_.differ() ? ignores_all & ~GMFG_IGNORES_LABEL : ignores_all; }
  int32_t own_action(int state, int action) const {
    return has_illegal_actions() ? slots_.action(state, action) : action;
  }
  GameCalls calls(const Batch& batch, uint32_t read) const { return {instances_, batch, read}; }
  Items describe(decltype(gmfg_game::describe_state) function, size_t count) const;
  void lay_levels(std::optional<size_t> each);
  Items describe_levels() const;
  // What the real action in a slot does not depend on.
  uint32_t slots_ignore() const;
  // Each of these pairs in each lane, with its real action.
  Agents agents_in(const AgentCalls& calls, gmfg_pairs pairs) const;
  // Adds one of the places, with the real action of this slot.
  void add_agent(const Batch& batch, const Agents& places, const ActionBounds& bounds, size_t place,
                 size_t slot, Agents& agents) const;
  void rewards_on_levels(const Batch& batch, gmfg_pairs pairs, double* out) const;
  void list_on_levels(const Batch& batch, gmfg_pairs pairs, SuccessorLists& lists) const;

  void find_slots(const std::function<const Division&()>& division);
  void ask_legal(const Batch& batch, const gmfg_pair_list& pairs, double* out) const;
  void ask_successors(const GameCalls& game, const Batch& batch, int state, int action, const double* legal,
                      SuccessorLists& lists) const;
  void list(const GameCalls& game, const Batch& batch, int state, int action, const double* legal,
            SuccessorLists& lists) const;
  // Calls body(const GameCalls&).
  template <class Body>
  void with_transitions(const Batch& batch, const Body& body) const;
  // Fails if the fault of a call cannot be traced to one of its entries.
  void require_traceable(const Batch& batch, uint32_t read, const std::string& fault) const;

  // Runs one call for one lane, and fails there if it throws.
  template <class Call>
  void located(const Batch& lane, std::optional<int> state, std::optional<int> action,
               const Call& body) const;
  // The same, with the game's own number of the action.
  [[noreturn]] void fail_at(const Batch& lane, std::optional<int> state, std::optional<int> own_action,
                            const std::string& what) const;
  [[noreturn]] void fail_unlocated(const Batch& batch, const std::string& fault) const;

  const GameInstances& instances_;
  gmfg_game_shape shape_;
  uint32_t legality_ignores_ = ignores_all;
  ActionSlots slots_;  // if it has illegal actions, or lists many pairs at once
  Levels levels_;
  FieldView points_;
  uint32_t bounds_ignore_ = ignores_all;
  gmfg_surrogate surrogate_{};
  std::vector<size_t> class_numbers_;  // for it: 0, 1, 2 and so on
};

}  // namespace gmfg::core
