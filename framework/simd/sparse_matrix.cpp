#include "simd/sparse_matrix.hpp"

#include <array>
#include <map>
#include <numeric>

namespace gmfg::core {

void SparseMatrix::find_bands(size_t column_count) {
  constexpr size_t least_entries_in_band = 3;  // on average
  band_starts = {0};
  for (size_t first = 0; first < rows(); first += Bands::rows) {
    std::map<ptrdiff_t, std::array<double, Bands::rows>> bands;  // by first column
    const size_t end = std::min(first + Bands::rows, rows());
    bool inside = end == first + Bands::rows;  // no band reaches past an end of the vector
    for (size_t row = first; inside && row < end; ++row) {
      for (size_t entry = starts[row]; inside && entry < starts[row + 1]; ++entry) {
        const ptrdiff_t column = columns[entry] - static_cast<ptrdiff_t>(row - first);
        inside = column >= 0 && column + Bands::rows <= column_count;
        bands[column][row - first] += values[entry];
      }
    }
    if (!inside || bands.size() * least_entries_in_band > starts[end] - starts[first]) bands.clear();
    for (const auto& [column, numbers] : bands) {
      band_columns.push_back(static_cast<int32_t>(column));
      band_values.insert(band_values.end(), numbers.begin(), numbers.end());
    }
    band_starts.push_back(band_columns.size());
  }
}

SparseMatrix SparseMatrix::transposed(size_t column_count) const {
  SparseMatrix result{std::vector<size_t>(column_count + 1), columns, values};
  for (const int32_t column : columns) ++result.starts[static_cast<size_t>(column) + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<size_t> next = result.starts;
  for (size_t row = 0; row < rows(); ++row) {
    for (size_t entry = starts[row]; entry < starts[row + 1]; ++entry) {
      const size_t place = next[static_cast<size_t>(columns[entry])]++;
      result.columns[place] = static_cast<int32_t>(row);
      result.values[place] = values[entry];
    }
  }
  return result;
}

}  // namespace gmfg::core
