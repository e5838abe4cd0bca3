// The linear statistics of a population that a game reads.
#pragma once

#include "engine/game.hpp"
#include "engine/sparse.hpp"

namespace gmfg::core {

class Features {
 public:
  explicit Features(const Game& game);

  bool of_actions() const { return of_actions_; }
  // The least and greatest value that feature k takes; `acting` is false at the terminal time.
  std::pair<double, double> range(size_t feature, bool acting) const;

  // Writes feature k of each lane to out[k * stride + lane]. `policy` is null at the terminal time, and
  // `room` holds a policy tile.
  void measure(Tile<const double> population, const double* policy, double* room, double* out,
               size_t stride) const;

  // The same for the masses of a tile of pairs, or with `over_pairs` false, of states.
  void sum(const double* masses, bool over_pairs, size_t width, double* out, size_t stride) const {
    kernels().product((over_pairs ? over_pairs_ : over_states_).view(), width, masses, out, stride);
  }

  // Row action * S + state holds the features of one agent; at the terminal time, row `state`.
  const SparseMatrix& of_agent(bool acting) const { return acting ? by_pair_ : by_state_; }

 private:
  size_t actions_;
  bool of_actions_ = false;
  SparseMatrix by_pair_, by_state_;
  SparseMatrix over_pairs_, over_states_;  // their transposes
};

}  // namespace gmfg::core
