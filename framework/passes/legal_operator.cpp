#include "passes/legal_operator.hpp"

#include <gmfg/learner.hpp>

namespace gmfg::core {

void apply_to_legal(Columns<const double> values, double* probabilities, const Operator& apply) {
  // Both hold one array [n][its columns] after another, for each number n of legal actions.
  thread_local Numbers packed, chances;
  thread_local std::vector<size_t> legal, columns_with, starts, places;
  const size_t size = values.actions * values.count;
  legal.assign(values.count, 0);
  for (size_t row = 0; row < size; row += values.count) {
    for (size_t column = 0; column < values.count; ++column)
      legal[column] += values.data[row + column] > illegal ? 1 : 0;
  }
  columns_with.assign(values.actions + 1, 0);
  places.resize(values.count);
  for (size_t column = 0; column < values.count; ++column) places[column] = columns_with[legal[column]]++;
  if (columns_with[0] > 0) throw std::invalid_argument("all actions of a state have the illegal value");
  if (columns_with.back() == values.count) return apply(values, probabilities);
  starts.assign(values.actions + 2, 0);
  for (size_t count = 1; count <= values.actions; ++count)
    starts[count + 1] = starts[count] + count * columns_with[count];

  const auto for_legal = [&](const auto& visit) {
    for (size_t column = 0; column < values.count; ++column) {
      const size_t step = columns_with[legal[column]];
      for (size_t entry = column, place = starts[legal[column]] + places[column]; entry < size;
           entry += values.count) {
        if (values.data[entry] > illegal) visit(entry, std::exchange(place, place + step));
      }
    }
  };
  packed.resize(starts.back());
  chances.resize(starts.back());
  for_legal([in = values.data, out = packed.data()](size_t entry, size_t place) { out[place] = in[entry]; });
  for (size_t count = 1; count <= values.actions; ++count) {
    if (columns_with[count] > 0)
      apply({&packed[starts[count]], count, columns_with[count]}, &chances[starts[count]]);
  }
  std::fill_n(probabilities, size, 0);
  for_legal(
      [in = chances.data(), probabilities](size_t entry, size_t place) { probabilities[entry] = in[place]; });
}

}  // namespace gmfg::core
