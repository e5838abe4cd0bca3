// Which entries of a tile [A][S][width] are legal. An illegal action acts as the nearest legal one, its
// stand-in. So the sweeps see an ordinary game, and moving a policy's mass to the stand-ins changes nothing
// about it.
#pragma once

#include <gmfg/field.hpp>
#include <optional>

namespace gmfg::core {

// Of `count` actions, the nearest for which is_legal(action) holds; the lower of two.
template <class IsLegal>
std::optional<size_t> nearest_legal(size_t action, size_t count, const IsLegal& is_legal) {
  for (size_t apart = 0; apart <= std::max(action, count - 1 - action); ++apart) {
    if (apart <= action && is_legal(action - apart)) return action - apart;
    if (apart > 0 && action + apart < count && is_legal(action + apart)) return action + apart;
  }
  return {};
}

struct LegalTile {
  struct StandIn {
    size_t illegal, legal;  // entries of the tile
  };

  Numbers mask;  // 1 or 0
  std::vector<StandIn> stand_ins;
  size_t listed_actions = 0;  // of the mask whose stand-ins were all found, or 0
  Numbers spare{};            // for the next mask, which is often the same and then keeps its stand-ins

  // Lists the stand-ins of the mask. Returns a column that has no legal action, if there is one.
  std::optional<size_t> find_stand_ins(size_t actions);

  // Returns whether there was any.
  bool move_mass(double* tile) const {
    bool moved = false;
    for (const auto [illegal, legal] : stand_ins) {
      if (tile[illegal] == 0) continue;
      moved = true;
      tile[legal] += tile[illegal];
      tile[illegal] = 0;
    }
    return moved;
  }
  void copy_values(double* tile) const {
    for (const auto [illegal, legal] : stand_ins) tile[illegal] = tile[legal];
  }
  void mark(double* tile, double value) const {
    for (const StandIn& entry : stand_ins) tile[entry.illegal] = value;
  }
};

}  // namespace gmfg::core
