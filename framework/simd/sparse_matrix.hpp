// A sparse matrix in compressed rows, built row by row.
#pragma once

#include <gmfg/field.hpp>
#include <span>

#include "simd/kernels.hpp"

namespace gmfg::core {

struct SparseMatrix {
  std::vector<size_t> starts{0};
  std::vector<int32_t> columns;
  std::vector<double> values;

  std::vector<size_t> band_starts{};
  std::vector<int32_t> band_columns{};
  Numbers band_values{};

  size_t rows() const { return starts.size() - 1; }
  SparseRows view() const {
    return {rows(),
            starts.data(),
            columns.data(),
            values.data(),
            {band_starts.empty() ? nullptr : band_starts.data(), band_columns.data(), band_values.data()}};
  }

  // Zeros are left out.
  void add(size_t column, double value) {
    if (value == 0) return;
    columns.push_back(static_cast<int32_t>(column));
    values.push_back(value);
  }
  void end_row() { starts.push_back(values.size()); }

  // For products with a single lane: adds the bands of those groups of rows in which they pay.
  void find_bands(size_t column_count);

  SparseMatrix transposed(size_t column_count) const;
  // Of a square matrix, with each of the vectors that `in` holds one after another.
  void multiply(std::span<const double> in, std::span<double> out) const {
    for (size_t first = 0; first < in.size(); first += rows())
      kernels().product(view(), 1, &in[first], &out[first], 1);
  }
};

inline double row_times(const SparseMatrix& matrix, size_t row, const double* numbers) {
  double total = 0;
  for (size_t entry = matrix.starts[row]; entry < matrix.starts[row + 1]; ++entry)
    total += matrix.values[entry] * numbers[matrix.columns[entry]];
  return total;
}
inline void add_row(const SparseMatrix& matrix, size_t row, double factor, double* numbers) {
  for (size_t entry = matrix.starts[row]; entry < matrix.starts[row + 1]; ++entry)
    numbers[matrix.columns[entry]] += factor * matrix.values[entry];
}

}  // namespace gmfg::core
