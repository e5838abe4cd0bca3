// A sparse matrix in compressed rows, built row by row.
#pragma once

#include <numeric>

#include "engine/kernels.hpp"

namespace gmfg::core {

struct SparseMatrix {
  std::vector<size_t> starts{0};
  std::vector<int32_t> columns;
  std::vector<double> values;

  size_t rows() const { return starts.size() - 1; }
  SparseRows view() const { return {rows(), starts.data(), columns.data(), values.data()}; }

  // Zeros are left out.
  void add(size_t column, double value) {
    if (value == 0) return;
    columns.push_back(static_cast<int32_t>(column));
    values.push_back(value);
  }
  void end_row() { starts.push_back(values.size()); }

  SparseMatrix transposed(size_t column_count) const {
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
};

}  // namespace gmfg::core
