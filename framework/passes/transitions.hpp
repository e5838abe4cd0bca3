// The transitions of one tile: a row for each action * S + state.
#pragma once

#include "game/batch.hpp"
#include "game/legal_tile.hpp"
#include "parallel/executor.hpp"
#include "simd/sparse_matrix.hpp"

namespace gmfg::core {

class Transitions {
 public:
  // One table for all lanes. With an executor, its products are split over the states.
  Transitions(const SparseMatrix& shared, const SparseMatrix& transposed, size_t width,
              const Executor* executor)
      : rows_(shared.view()), transposed_(&transposed), executor_(executor), width_(width) {}
  // A table with lanes; `aligned` if they all list the same states.
  Transitions(const SuccessorLists& lists, size_t width, bool aligned)
      : rows_(rows_of(lists)), width_(width), aligned_(aligned) {}

  static SparseRows rows_of(const SuccessorLists& lists) {
    return {lists.starts.size() - 1, lists.starts.data(), lists.states.data(), lists.probabilities.data()};
  }
  // Makes a table with lanes read a copy of its lists.
  void move_to(const SuccessorLists& lists) { rows_ = rows_of(lists); }

  // If it is set, the rows of illegal actions count for nothing, and their stand-ins' take their place.
  const LegalTile* legal = nullptr;
  // The policy with its mass on the stand-ins, in `room` if that takes a copy.
  Tile<const double> played(Tile<const double> policy, Numbers& room) const;

  // q += discount * E next_values
  void add_expectation(const double* next_values, double discount, double* q) const;
  // It may change the occupancy.
  void push(double* occupancy, Tile<double> next_population) const;

  // Calls visit(next state, probability) for one row in one lane, legal or not.
  template <class Visit>
  void for_entries(size_t row, size_t lane, const Visit& visit) const {
    const size_t stride = transposed_ != nullptr ? 1 : width_, offset = transposed_ != nullptr ? 0 : lane;
    for (size_t entry = rows_.starts[row]; entry < rows_.starts[row + 1]; ++entry)
      visit(static_cast<size_t>(rows_.columns[entry * stride + offset]),
            rows_.values[entry * stride + offset]);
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

}  // namespace gmfg::core
