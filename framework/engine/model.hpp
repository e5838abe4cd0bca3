// A game's rewards and transitions for one tile. What ignores label and neighbourhood is tabulated once.
#pragma once

#include <gmfg/learner.hpp>

#include "engine/classes.hpp"
#include "engine/cost_meter.hpp"
#include "engine/executor.hpp"
#include "engine/sparse.hpp"

namespace gmfg::core {

// From a list with one item for each time, or one for all.
template <class Item>
const Item& at_time(const std::vector<Item>& items, int time) {
  return items[items.size() > 1 ? time : 0];
}

// The transitions of one tile: a row for each action * S + state.
class Transitions {
 public:
  // One table for all lanes. With an executor, its products are split over the states.
  Transitions(const SparseMatrix& shared, const SparseMatrix& transposed, size_t width,
              const Executor* executor)
      : rows_(shared.view()), transposed_(&transposed), executor_(executor), width_(width) {}
  // A table with lanes; `aligned` if they all list the same states.
  Transitions(const SparseRows& rows, size_t width, bool aligned)
      : rows_(rows), width_(width), aligned_(aligned) {}

  // Makes a table with lanes read a copy of its lists.
  void move_to(const SuccessorLists& lists) {
    rows_ = {rows_.rows, lists.starts.data(), lists.states.data(), lists.probabilities.data()};
  }

  // q += discount * E next_values
  void add_expectation(const double* next_values, double discount, double* q) const;
  void push(const double* occupancy, Tile<double> next_population) const;

  // Calls visit(row, next state, probability) for one lane.
  template <class Visit>
  void for_entries(size_t lane, const Visit& visit) const {
    const size_t stride = transposed_ != nullptr ? 1 : width_, offset = transposed_ != nullptr ? 0 : lane;
    for (size_t row = 0; row < rows_.rows; ++row) {
      for (size_t entry = rows_.starts[row]; entry < rows_.starts[row + 1]; ++entry) {
        visit(row, static_cast<size_t>(rows_.columns[entry * stride + offset]),
              rows_.values[entry * stride + offset]);
      }
    }
  }

 private:
  // Calls product(some rows, the first of them) until all are done.
  template <class Product>
  void in_parts(const SparseRows& matrix, const Product& product) const;

  SparseRows rows_;
  const SparseMatrix* transposed_ = nullptr;
  const Executor* executor_ = nullptr;
  size_t width_;
  bool aligned_ = true;
};

class Model {
 public:
  Model(const Game& game, const Classes& classes, const Sizes& sizes, const Executor& executor);

  bool transitions_read_neighbourhood() const {
    return (game_.shape().transition_ignores & GMFG_IGNORES_NEIGHBOURHOOD) == 0;
  }
  bool rewards_read_neighbourhood() const {
    return (game_.shape().reward_ignores & GMFG_IGNORES_NEIGHBOURHOOD) == 0;
  }
  bool shares_transitions() const { return !shared_transitions_.empty(); }
  // About the nanoseconds that one tile takes in a sweep.
  double tile_cost() const {
    return std::max(arithmetic_cost_, reward_cost_.nanoseconds() + transition_cost_.nanoseconds());
  }

  void rewards(const Place& at, Input neighbourhood, Tile<double> out) const;
  void terminal_rewards(const Block& block, Input neighbourhood, double* out) const;
  // Valid until this worker asks again.
  Transitions transitions(const Place& at, Input neighbourhood) {
    return transitions(at, neighbourhood, lists_[at.worker]);
  }
  // Valid as long as these lists.
  Transitions transitions(const Place& at, Input neighbourhood, SuccessorLists& lists) const;

  // How far the rewards of one step differ, in this neighbourhood.
  double reward_spread(Input neighbourhood) const;

 private:
  struct Table {
    SparseMatrix rows, transposed;
  };

  void tabulate_rewards(const Batch& anyone);
  void tabulate_transitions(const Batch& anyone);

  const Game& game_;
  const Classes& classes_;
  Sizes sizes_;
  const Executor* idle_threads_;  // if there is only one block
  gmfg_pairs all_pairs_;
  std::vector<Numbers> shared_rewards_;  // one for each time, or one for all, or none
  std::vector<Table> shared_transitions_;
  std::vector<SuccessorLists> lists_;  // for each worker
  double arithmetic_cost_;
  mutable CostMeter reward_cost_, transition_cost_;
};

}  // namespace gmfg::core
