#include "engine/features.hpp"

#include <cmath>

namespace gmfg::core {

Features::Features(const Game& game) : actions_(game.actions()) {
  const size_t count = game.features();
  std::vector<double> first(count), values(count);
  std::vector<bool> varies(count);
  for (int action = 0; action < game.shape().actions; ++action) {
    for (int state = 0; state < game.shape().states; ++state) {
      if (game.whole_measure()) {
        by_pair_.add(state, 1);
      } else {
        game.feature_values(state, 0, first);
        game.feature_values(state, action, values);
        for (size_t k = 0; k < count; ++k) {
          by_pair_.add(k, values[k]);
          if (values[k] != first[k]) varies[k] = of_actions_ = true;
        }
      }
      by_pair_.end_row();
    }
  }
  for (size_t state = 0; state < game.states(); ++state) {
    for (size_t entry = by_pair_.starts[state]; entry < by_pair_.starts[state + 1]; ++entry) {
      const auto feature = static_cast<size_t>(by_pair_.columns[entry]);
      if (!varies[feature]) by_state_.add(feature, by_pair_.values[entry]);
    }
    by_state_.end_row();
  }
  over_pairs_ = by_pair_.transposed(count);
  over_states_ = by_state_.transposed(count);
  over_states_.pad();
}

std::pair<double, double> Features::range(size_t feature, bool acting) const {
  const SparseMatrix& matrix = acting ? over_pairs_ : over_states_;
  const size_t first = matrix.starts[feature], end = matrix.starts[feature + 1];
  const bool has_zeros = end - first < of_agent(acting).rows();
  double least = has_zeros ? 0 : HUGE_VAL, greatest = -least;
  for (size_t entry = first; entry < end; ++entry) {
    least = std::min(least, matrix.values[entry]);
    greatest = std::max(greatest, matrix.values[entry]);
  }
  return {least, greatest};
}

void Features::measure(Tile<const double> population, const double* policy, double* room, double* out,
                       size_t stride) const {
  const bool over_pairs = of_actions_ && policy != nullptr;
  if (over_pairs) kernels().occupancy(actions_, population.columns(), population.data, policy, room);
  sum(over_pairs ? room : population.data, over_pairs, population.width, out, stride);
}

}  // namespace gmfg::core
