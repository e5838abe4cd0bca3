// The SIMD kernels, chosen at run time for the machine. Arrays are tiles, [rows][count] or [rows][width].
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace gmfg::core {

// How far the sum of a plugin's probabilities may lie from 1, and one of them below 0.
constexpr double probability_slack = 1e-9, negative_slack = 1e-12;

// A matrix's entries once more, for each group of rows as pieces of diagonals: row i of the group has
// values[band][i] in column columns[band] + i. Moves on a grid make few bands, and a product then needs no
// gather, which is slower than single loads on many processors.
struct Bands {
  static constexpr size_t rows = 8;  // of a group

  const size_t* starts = nullptr;  // for each group; one without bands uses the compressed rows
  const int32_t* columns = nullptr;
  const double* values = nullptr;
};

// Compressed rows.
struct SparseRows {
  size_t rows;
  const size_t* starts;
  const int32_t* columns;
  const double* values;
  Bands bands{};

  // `first` must start a group.
  SparseRows slice(size_t first, size_t count) const {
    SparseRows part{count, starts + first, columns, values, bands};
    if (bands.starts != nullptr) part.bands.starts += first / Bands::rows;
    return part;
  }
};

// A list of entries, each with a value for every lane: [entry][width].
struct LaneEntries {
  size_t count;
  const int32_t *rows, *columns;
  const double* values;
};

// A part of a dense matrix that is stored column by column.
template <class Number>
struct DenseColumns {
  Number* data;
  size_t rows, columns, stride;

  Number* at(size_t row, size_t column) const { return data + column * stride + row; }
};

struct Kernels {
  const char* name;
  uint32_t vector_bits;

  bool (*all_finite)(const double* values, size_t count);
  bool (*all_below)(const int32_t* indices, size_t count, int32_t bound);  // and not negative
  double (*dot)(const double* first, const double* second, size_t count);
  // The sum of weights |first - second|.
  double (*distance)(const double* first, const double* second, const double* weights, size_t count);
  // out += factor in
  void (*add_multiple)(const double* in, double factor, size_t count, double* out);
  // The same for four rows that lie `stride` apart, each with its factor.
  void (*add_four_multiples)(const double* in, size_t stride, const double* factors, size_t count,
                             double* out);
  // Repeats each of `rows` numbers across the lanes.
  void (*broadcast)(size_t rows, size_t width, const double* numbers, double* out);

  // Over the rows (actions) of each column:
  void (*maximum)(size_t actions, size_t count, const double* q, double* v);
  void (*average)(size_t actions, size_t count, const double* q, const double* policy, double* v);
  // v = the maximum, and loss = what the policy falls short of it.
  void (*shortfall)(size_t actions, size_t count, const double* q, const double* policy, double* v,
                    double* loss);
  // The same, with losses[lane] += factor times the population's sum of that loss.
  void (*add_shortfall)(size_t actions, size_t states, size_t width, const double* q, const double* policy,
                        const double* population, double factor, double* v, double* losses);
  void (*softmax)(size_t actions, size_t count, const double* q, double temperature, double* policy);
  // policy = softmax(q / temperature + log_prior), and v = temperature times the log of its normaliser.
  void (*soft_maximum)(size_t actions, size_t count, const double* q, const double* log_prior,
                       double temperature, double* policy, double* v);
  void (*occupancy)(size_t actions, size_t count, const double* population, const double* policy,
                    double* out);
  // Copies, and returns the sum of weights[column] |change|; NaN if a column is no distribution.
  double (*replace)(size_t rows, size_t count, const double* fresh, const double* weights, double* stored);
  // sums[lane] += factor times the sum over rows of first * second.
  void (*add_lane_dots)(size_t rows, size_t width, const double* first, const double* second, double factor,
                        double* sums);

  // With one matrix for all lanes: out = matrix in, with out's rows `stride` apart; and out += factor matrix
  // in.
  void (*product)(const SparseRows& matrix, size_t width, const double* in, double* out, size_t stride);
  void (*add_product)(const SparseRows& matrix, size_t width, const double* in, double factor, double* out);

  // With a matrix whose columns and values have lanes too: [entry][width].
  // 0 if a row is no distribution over `states`; 2 if all lanes have the same columns; otherwise 1.
  int (*classify_lanes)(const SparseRows& matrix, size_t width, int32_t states);
  // out += factor matrix in, and out += transpose(matrix) in, where all lanes have the same columns.
  void (*add_lane_product)(const SparseRows& matrix, size_t width, const double* in, double factor,
                           double* out);
  void (*add_lane_transpose)(const SparseRows& matrix, size_t width, const double* in, double* out);

  // out += matrix in, with in's rows `stride` apart.
  void (*add_entries)(const LaneEntries& matrix, size_t width, const double* in, size_t stride, double* out);
  // The change of population * policy: out = population_change * policy + population * policy_change.
  void (*occupancy_change)(size_t actions, size_t count, const double* population, const double* policy,
                           const double* population_change, const double* policy_change, double* out);
  // out += factor left right
  void (*add_dense_product)(DenseColumns<const double> left, DenseColumns<const double> right, double factor,
                            DenseColumns<double> out);
};

// The best for this machine, or the one that GMFG_SIMD names.
const Kernels& kernels();
// All that this machine can run, the best first and the scalar one last.
const std::vector<const Kernels*>& all_kernels();

}  // namespace gmfg::core
