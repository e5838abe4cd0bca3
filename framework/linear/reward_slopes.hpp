// The derivatives of one tile's rewards in the neighbourhood.
#pragma once

#include "engine/lane_matrix.hpp"
#include "linear/dependence.hpp"
#include "linear/nudge.hpp"

namespace gmfg::core {

// The running rewards [A][S][width] of a batch, or at the horizon its terminal ones.
void rewards_of(const Game& game, const Batch& batch, Numbers& out);

class RewardSlopes {
 public:
  // Each worker's own.
  struct Room {
    Nudge nudge, coarse_nudge;
    Numbers base, fine, coarse, slopes, scales;
  };

  // `room.nudge` stands at the point. Without a dependence, or where it proves incomplete, nothing is stored,
  // and each product asks the game for one more difference.
  void take(const Game& game, const Dependence* dependence, Room& room);
  bool asks_the_game() const { return !base_.empty(); }

  // out[K][width] += the transposed slopes times these masses of pairs. It must not ask the game.
  void add_transposed(Tile<const double> masses, Room& room, double* out) const;
  // Sets `out` to the change of the rewards. If it asks the game, `room.nudge` must stand at the point.
  void apply(const Game& game, const gmfg_batch& change, Room& room, Tile<double> out) const;

 private:
  void take_colour(const Game& game, const Dependence::Colour& colour, Room& room);
  void take_state(size_t state, int32_t feature, size_t states, bool has_coarse, Room& room);
  bool explains_all(const Game& game, Room& room) const;

  LaneMatrix of_states_;  // what all actions of a state share
  LaneMatrix of_pairs_;
  Numbers base_;
};

}  // namespace gmfg::core
