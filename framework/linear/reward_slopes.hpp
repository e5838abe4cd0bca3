// The derivatives of one tile's rewards in the neighbourhood.
#pragma once

#include "engine/dependence.hpp"
#include "linear/finite_difference.hpp"
#include "passes/lane_matrix.hpp"

namespace gmfg::core {

// The running rewards [A][S][width] of a batch, or at the horizon its terminal ones.
void rewards_of(const Game& game, const Batch& batch, Numbers& out);

class RewardSlopes {
 public:
  // Each worker's own.
  struct Workspace {
    FiniteDifference stencil, coarse_stencil;
    Numbers base, fine, coarse, slopes, scales;
  };

  // `room.stencil` stands at the point. Without a dependence, or where it proves incomplete, nothing is
  // stored, and each product asks the game for one more difference.
  void take(const Game& game, const Dependence* dependence, Workspace& room);
  // Becomes a copy of some of the other's lanes.
  void copy_some_lanes(const RewardSlopes& other, size_t lanes, size_t first, size_t width);
  bool asks_the_game() const { return !base_.empty(); }

  // out[K][width] += the transposed slopes times these masses of pairs. It must not ask the game.
  void add_transposed(Tile<const double> masses, Workspace& room, double* out) const;
  // Sets `out` to the change of the rewards. If it asks the game, `room.stencil` must stand at the point.
  void apply(const Game& game, const gmfg_batch& change, Workspace& room, Tile<double> out) const;

 private:
  void take_colour(const Game& game, const Dependence::Colour& colour, bool of_pairs, Workspace& room);
  // Of one of so many states or pairs. Returns the slopes if all its actions share them, and otherwise stores
  // them.
  Input take_item(size_t item, size_t items, int32_t feature, bool has_coarse, Workspace& room);
  bool explains_all(const Game& game, Workspace& room) const;

  LaneMatrix of_states_;  // what all actions of a state share
  LaneMatrix of_pairs_;
  Numbers base_;
};

}  // namespace gmfg::core
