#include "game/action_slots.hpp"

#include "game/legal_tile.hpp"

namespace gmfg::core {
namespace {

// Calls visit(tile of the first, tile of the second).
template <class Visit>
void for_tiles(FieldView first, FieldSpan<double> second, const Visit& visit) {
  const Layout& layout = first.layout();
  for (int time = 0; time < layout.times; ++time) {
    for (size_t index = 0; index < layout.blocks(); ++index)
      visit(first.tile(layout.block(index), time), second.tile(layout.block(index), time));
  }
}

}  // namespace

ActionSlots::ActionSlots(size_t states, const std::vector<bool>& ever) : state_count_(states) {
  const size_t actions = ever.size() / states;
  std::vector<std::vector<int32_t>> legal(states);
  size_t most = 0;
  for (size_t pair = 0; pair < ever.size(); ++pair) {
    std::vector<int32_t>& own = legal[pair % states];
    if (ever[pair]) own.push_back(static_cast<int32_t>(pair / states));
    most = std::max(most, own.size());
  }
  // A slight saving is not worth it that a slot means different actions in different states.
  const bool packed = 2 * most <= actions;
  for (size_t pair = 0; pair < (packed ? most : actions) * states; ++pair) {
    const size_t slot = pair / states;
    const std::vector<int32_t>& own = legal[pair % states];
    open_.push_back(packed ? slot < own.size() : ever[pair]);
    states_.push_back(static_cast<int32_t>(pair % states));
    actions_.push_back(!open_[pair] ? own.back() : packed ? own[slot] : static_cast<int32_t>(slot));
    if (!open_[pair]) closed_.push_back(pair);
  }
}

void ActionSlots::spread(FieldView slots, double fill, FieldSpan<double> actions) const {
  std::ranges::fill(actions, fill);
  for_tiles(slots, actions, [&](Tile<const double> from, Tile<double> to) {
    for (size_t pair = 0; pair < actions_.size(); ++pair) {
      if (open_[pair])
        std::copy_n(&from[pair * from.width], from.width, &to(states_[pair], actions_[pair], 0));
    }
  });
}

void ActionSlots::gather(FieldView actions, FieldSpan<double> slots) const {
  const size_t count = actions.layout().actions;
  LegalTile slotted{Numbers(count * state_count_), {}};
  std::vector<size_t> pair_of(slotted.mask.size());
  for (size_t pair = 0; pair < actions_.size(); ++pair) {
    if (!open_[pair]) continue;
    const size_t own = actions_[pair] * state_count_ + states_[pair];
    slotted.mask[own] = 1;
    pair_of[own] = pair;
  }
  slotted.find_stand_ins(count);
  for (const auto [without, with] : slotted.stand_ins) pair_of[without] = pair_of[with];
  std::ranges::fill(slots, 0);
  for_tiles(actions, slots, [&](Tile<const double> from, Tile<double> to) {
    for (size_t i = 0; i < from.size(); ++i)
      to[pair_of[i / from.width] * from.width + i % from.width] += from[i];
  });
}

}  // namespace gmfg::core
