#include "game/legal_tile.hpp"

namespace gmfg::core {

// Each gap between two legal actions is split in its middle.
std::optional<size_t> LegalTile::find_stand_ins(size_t actions) {
  const size_t columns = mask.size() / actions;
  listed_actions = 0;
  stand_ins.resize(static_cast<size_t>(std::ranges::count(mask, 0.0)));
  StandIn* next = stand_ins.data();
  for (size_t column = 0; column < columns; ++column) {
    std::optional<size_t> below;
    size_t gap = column;
    for (size_t entry = column; entry < mask.size(); entry += columns) {
      if (mask[entry] == 0) continue;
      for (; gap < entry; gap += columns)
        *next++ = {gap, below && gap - *below <= entry - gap ? *below : entry};
      below = entry;
      gap = entry + columns;
    }
    if (!below) return column;
    for (; gap < mask.size(); gap += columns) *next++ = {gap, *below};
  }
  listed_actions = actions;
  return {};
}

}  // namespace gmfg::core
