// An adjacency matrix as NumPy saves it. Nodes count from 0.
#include <cmath>
#include <gmfg/formats/npy.hpp>

#include "formats/formats.hpp"

namespace readers {

void add_entry(size_t row, size_t column, double weight, Reading& reading) {
  if (std::isnan(weight)) weight = reading.settings.missing_weight.value_or(weight);
  if (!(weight >= 0) || std::isinf(weight)) {
    throw gmfg::BadInput("the weight in row " + std::to_string(row) + ", column " + std::to_string(column) +
                         (weight < 0 ? " is negative" : " is missing or infinite"));
  }
  if (weight > 0)
    reading.edges.push_back({static_cast<uint32_t>(row), static_cast<uint32_t>(column), weight});
}

void require_room_for_entries(const gmfg::NpyArray& weights, const Reading& reading) {
  const size_t most = reading.most_edges();
  if (weights.size() <= most) return;
  size_t edges = 0;
  for (size_t at = 0; at < weights.size() && edges <= most; ++at) edges += weights[at] > 0 ? 1 : 0;
  reading.require_room_for_edges(edges);
}

void read_npy(std::string_view bytes, Reading& reading) {
  const gmfg::NpyArray array(bytes);
  const auto& shape = array.shape();
  if (shape.size() != 2 || shape[0] != shape[1]) throw gmfg::BadInput("the array is not a square matrix");
  reading.number_nodes(shape[0], 0);
  require_room_for_entries(array, reading);
  for (size_t row = 0; row < shape[0]; ++row) {
    for (size_t column = 0; column < shape[0]; ++column)
      add_entry(row, column, array[row * shape[0] + column], reading);
  }
  reading.full_matrix = true;
}

}  // namespace readers
