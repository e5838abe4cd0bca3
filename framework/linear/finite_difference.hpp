// The neighbourhood of one tile, with some of its features moved a little, for finite differences.
#pragma once

#include "game/game.hpp"

namespace gmfg::core {

// About the root of the rounding error, which balances that against curvature.
constexpr double relative_step = 1e-7;

class FiniteDifference {
 public:
  // The three batches hold the point, and the ends of each feature's range.
  void start(const Batch& point, const Batch& least, const Batch& greatest, size_t features);

  // The game sees this.
  const Batch& batch() const { return moved_; }
  // The moves themselves, in the same form.
  gmfg_batch steps() const;
  // 1 / the move of a feature in each lane; 0 where it did not move.
  const double* inverse_steps(int32_t feature) const { return &inverse_steps_[feature * point_.count]; }

  // Moves a feature by `factor` times the relative step. Its size counts as at least the share `floor` of its
  // range. It stays within that range, and goes the other way if it must.
  void move(int32_t feature, double factor, double floor);
  // Whether the feature is below that share of its range in some lane.
  bool is_below(int32_t feature, double floor) const;
  // Moves all features along a change of the neighbourhood. Each lane's multiple of it goes into `scales`.
  void move_along(const gmfg_batch& change, double floor, double* scales);
  void reset();

  // Calls evaluate() on the moved batch. A step may leave the set of possible neighbourhoods, although each
  // feature stays in its range, so if the game fails, all moves are turned round.
  template <class Evaluate>
  void evaluate(const Evaluate& evaluate) {
    try {
      evaluate();
    } catch (const std::runtime_error&) {
      turn_round();
      evaluate();
    }
  }

 private:
  size_t source(size_t feature, size_t lane) const { return feature * point_.stride + lane; }
  double size_of(size_t at, double floor) const;
  void set(size_t feature, size_t lane, double step);
  void turn_round();

  Batch point_{}, moved_{};
  const double *least_ = nullptr, *greatest_ = nullptr;
  Numbers felt_, steps_, inverse_steps_;  // [K][width]
  std::vector<int32_t> touched_;
};

}  // namespace gmfg::core
