#include "passes/regularisation.hpp"

#include <gmfg/math.hpp>

namespace gmfg::core {

// Where the prior has only illegal actions, the legal ones count alike.
void Regularisation::log_prior(const Place& at, const LegalTile* legal, Tile<double> out) const {
  constexpr double log_of_zero = -1e8;  // finite, so that a policy with such an action still has a value
  const size_t columns = out.columns();
  if (prior.empty() && legal == nullptr)
    return static_cast<void>(std::ranges::fill(out, -std::log(static_cast<double>(out.actions))));
  const double* given = prior.empty() ? nullptr : prior.tile(at.block, at.time).data;
  const auto is_legal = [&](size_t i) { return legal == nullptr || legal->mask[i] != 0; };
  Numbers totals(columns), counts(columns);
  for (size_t row = 0; row < out.size(); row += columns) {
    for (size_t column = 0; column < columns; ++column) {
      if (!is_legal(row + column)) continue;
      counts[column] += 1;
      if (given != nullptr) totals[column] += given[row + column];
    }
  }
  for (double& count : counts) count = -std::log(count);
  for (size_t row = 0; row < out.size(); row += columns) {
    for (size_t column = 0, i = row; column < columns; ++column, ++i) {
      out[i] = !is_legal(i)                              ? 0
               : given == nullptr || totals[column] <= 0 ? counts[column]
               : given[i] > 0                            ? gmfg::log(given[i] / totals[column])
                                                         : log_of_zero;
    }
  }
}

void Regularisation::add_prior(const Place& at, Tile<const double> q, Tile<double> out) const {
  log_prior(at, nullptr, out);
  for (size_t i = 0; i < q.size(); ++i) out[i] = q[i] > illegal ? q[i] + entropy * out[i] : illegal;
}

}  // namespace gmfg::core
