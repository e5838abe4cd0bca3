// The actions as the engine and the learners number them. Where every state has few legal actions among many,
// a state's slots hold only those that are legal at some time in some class, so that the others cost nothing.
// Otherwise slot a is action a.
#pragma once

#include <gmfg/field.hpp>

namespace gmfg::core {

class ActionSlots {
 public:
  ActionSlots() = default;
  // `ever` is [A][S], and true for some action of each state.
  ActionSlots(size_t states, const std::vector<bool>& ever);

  size_t count() const { return actions_.size() / state_count_; }
  // Every slot, as [slot][S]. One that is not open names some open action of its state.
  gmfg_pair_list pairs() const { return {actions_.size(), states_.data(), actions_.data()}; }
  int32_t action(size_t state, size_t slot) const { return actions_[slot * state_count_ + state]; }
  bool is_open(size_t pair) const { return open_[pair]; }
  const std::vector<size_t>& closed() const { return closed_; }

  // Between a field over the slots and one over the game's actions. Those without a slot get `fill`, and the
  // other way round, their probability goes to the nearest that has one.
  void spread(FieldView slots, double fill, FieldSpan<double> actions) const;
  void gather(FieldView actions, FieldSpan<double> slots) const;

 private:
  size_t state_count_ = 1;
  std::vector<int32_t> states_, actions_;
  std::vector<bool> open_;
  std::vector<size_t> closed_;
};

}  // namespace gmfg::core
