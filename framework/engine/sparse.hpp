// A sparse matrix in compressed rows, built row by row.
#pragma once

#include <numeric>

#include "engine/kernels.hpp"

namespace gmfg::core {

struct SparseMatrix {
  std::vector<size_t> starts{0};
  std::vector<int32_t> columns;
  std::vector<double> values;

  std::vector<int64_t> padded_columns{};
  std::vector<double> padded_values{};

  size_t rows() const { return starts.size() - 1; }
  SparseRows view() const {
    return {rows(),
            starts.data(),
            columns.data(),
            values.data(),
            {padded_values.empty() ? 0 : padded_values.size() / rows(), rows(), padded_columns.data(),
             padded_values.data()}};
  }

  // Zeros are left out.
  void add(size_t column, double value) {
    if (value == 0) return;
    columns.push_back(static_cast<int32_t>(column));
    values.push_back(value);
  }
  void end_row() { starts.push_back(values.size()); }

  // For a single lane, adds the padded form, unless rows differ so much in length that it would not pay.
  void pad() {
    size_t slots = 0;
    for (size_t row = 0; row < rows(); ++row) slots = std::max(slots, starts[row + 1] - starts[row]);
    if (rows() < 8 || slots * rows() > 2 * values.size()) return;
    padded_columns.resize(slots * rows());
    padded_values.resize(slots * rows());
    for (size_t row = 0; row < rows(); ++row) {
      for (size_t entry = starts[row], at = row; entry < starts[row + 1]; ++entry, at += rows()) {
        padded_columns[at] = columns[entry];
        padded_values[at] = values[entry];
      }
    }
  }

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
