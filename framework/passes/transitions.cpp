#include "passes/transitions.hpp"

namespace gmfg::core {

template <class Product>
void Transitions::in_parts(const SparseRows& matrix, const Product& product) const {
  constexpr size_t parts = 16;
  const double cost =
      static_cast<double>(matrix.starts[matrix.rows]) * (0.3 + 0.03 * static_cast<double>(width_)) / parts;
  if (executor_ == nullptr || !executor_->spreads(parts, cost)) return product(matrix, 0);
  executor_->for_each(parts, cost, [&](size_t /*worker*/, size_t part) {
    const auto start = [&](size_t index) {
      return index == parts ? matrix.rows : matrix.rows * index / parts / Bands::rows * Bands::rows;
    };
    product(matrix.slice(start(part), start(part + 1) - start(part)), start(part));
  });
}

Tile<const double> Transitions::played(Tile<const double> policy, Numbers& room) const {
  if (legal == nullptr || std::ranges::all_of(legal->stand_ins, [&](const LegalTile::StandIn& own) {
        return policy[own.illegal] == 0;
      }))
    return policy;
  room.assign(policy.begin(), policy.end());
  legal->move_mass(room.data());
  policy.data = room.data();
  return policy;
}

void Transitions::add_expectation(const double* next_values, double discount, double* q) const {
  if (transposed_ != nullptr) {
    in_parts(rows_, [&](const SparseRows& part, size_t first) {
      kernels().add_product(part, width_, next_values, discount, q + first * width_);
    });
  } else if (aligned_) {
    kernels().add_lane_product(rows_, width_, next_values, discount, q);
  } else {
    for (size_t row = 0; row < rows_.rows; ++row) {
      for (size_t lane = 0; lane < width_; ++lane) {
        for_entries(row, lane, [&](size_t next, double probability) {
          q[row * width_ + lane] += discount * probability * next_values[next * width_ + lane];
        });
      }
    }
  }
  if (legal != nullptr) legal->copy_values(q);
}

void Transitions::push(double* occupancy, Tile<double> next_population) const {
  if (legal != nullptr) legal->move_mass(occupancy);
  if (transposed_ != nullptr) {
    return in_parts(transposed_->view(), [&](const SparseRows& part, size_t first) {
      kernels().product(part, width_, occupancy, next_population.data + first * width_, width_);
    });
  }
  std::fill(next_population.begin(), next_population.end(), 0);
  if (aligned_) return kernels().add_lane_transpose(rows_, width_, occupancy, next_population.data);
  for (size_t row = 0; row < rows_.rows; ++row) {
    for (size_t lane = 0; lane < width_; ++lane) {
      for_entries(row, lane, [&](size_t next, double probability) {
        next_population(next, lane) += probability * occupancy[row * width_ + lane];
      });
    }
  }
}

}  // namespace gmfg::core
