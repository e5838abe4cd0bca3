// The linear statistics of a population that a game reads, in one layer.
#pragma once

#include <gmfg/learner.hpp>

#include "passes/classes.hpp"
#include "passes/lane_matrix.hpp"
#include "simd/sparse_matrix.hpp"
#include "support/by_time.hpp"

namespace gmfg::core {

class Features {
 public:
  Features(const Game& game, const Classes& classes, const Sizes& sizes);

  size_t count() const { return varies_.size(); }
  bool of_actions() const { return of_actions_; }
  bool are_shared() const { return !shared_.empty(); }  // by all classes
  bool has_tables() const { return !shared_.empty() || !by_block_.empty(); }
  // Whether sum() takes the masses of pairs at this time, and not of states.
  bool over_pairs(int time) const { return of_actions_ && time < sizes_.steps(); }

  // Writes feature k of each lane to out[k * stride + lane]. It may change the masses of pairs.
  void sum_pairs(const Place& at, double* masses, double* out, size_t stride) const;
  void sum_states(const Place& at, const double* masses, double* out, size_t stride) const {
    sum(at, false, masses, out, stride);
  }
  // Takes from each entry of a tile of pairs, or at the horizon of states, what its features cost at the
  // prices of a neighbourhood. A price counts in this unit.
  void charge(const Place& at, Input neighbourhood, double unit, double* tile) const;
  // The least and greatest value of each feature, in the same places.
  void range(const Place& at, double* least, double* greatest, size_t stride) const;

  // Calls visit(feature, value) for those of one agent that are not zero.
  template <class Visit>
  void for_agent(const Batch& batch, size_t lane, int32_t state, int32_t action, const Visit& visit) const {
    const bool acting = batch.time < sizes_.steps();
    if (shared_.empty()) {
      Numbers values(count());
      game_.feature_values(batch.lane(lane), state, acting ? action : 0, values);
      for (size_t feature = 0; feature < count(); ++feature) {
        if (values[feature] != 0 && (acting || !varies_[feature])) visit(feature, values[feature]);
      }
      return;
    }
    const SparseMatrix& table = at_time(shared_, batch.time)[acting ? 1 : 0].by_agent;
    const size_t row =
        (acting ? static_cast<size_t>(action) * sizes_.states : 0) + static_cast<size_t>(state);
    for (size_t entry = table.starts[row]; entry < table.starts[row + 1]; ++entry)
      visit(static_cast<size_t>(table.columns[entry]), table.values[entry]);
  }

 private:
  struct Shared {
    SparseMatrix by_agent, by_feature;
    // Where many agents have the same features, their masses are summed first. The columns of `by_feature`
    // are then these groups.
    std::optional<SparseMatrix> groups;
  };
  // Of states, and of pairs.
  template <class Table>
  using Both = std::array<Table, 2>;

  // A row for each feature and a column for each pair, in the order of the pairs. It also notes in `varies_`
  // which features vary with the action.
  LaneMatrix ask(const Batch& batch);
  LaneMatrix of_states(const LaneMatrix& of_pairs, size_t width) const;
  Shared first_lane(const LaneMatrix& table, size_t width, size_t agents) const;
  void sum(const Place& at, bool of_pairs, const double* masses, double* out, size_t stride) const;

  const Game& game_;
  const Classes& classes_;
  Sizes sizes_;
  std::vector<bool> varies_;
  bool of_actions_ = false;
  // One for each time, or one for all. Unless the classes agree, each holds one for each block.
  std::vector<Both<Shared>> shared_;
  std::vector<std::vector<Both<LaneMatrix>>> by_block_;
};

}  // namespace gmfg::core
