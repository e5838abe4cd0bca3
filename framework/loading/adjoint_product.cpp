#include "loading/adjoint_product.hpp"

#include <fmt/core.h>

#include <gmfg/random.hpp>
#include <memory>

#include "support/cancellation.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

// From the matrix whose row d is column d of w.
Product weighted_product(SparseMatrix columns, const Partition& partition) {
  for (size_t d = 0; d < columns.rows(); ++d) {
    for (size_t entry = columns.starts[d]; entry < columns.starts[d + 1]; ++entry)
      columns.values[entry] *= partition.width(columns.columns[entry]) / partition.width(d);
  }
  return [matrix = std::make_shared<SparseMatrix>(std::move(columns))](Input in, Output out) {
    matrix->multiply(in, out);
  };
}

}  // namespace

bool are_adjoint(const Product& first, const Product& second, const Partition& partition) {
  constexpr double rounding = 1e-13;
  const size_t classes = partition.classes();
  Numbers x(classes), y(classes), of_x(classes), of_y(classes);
  Random random(1);
  for (Numbers* numbers : {&x, &y}) std::ranges::generate(*numbers, [&] { return random.normal(); });
  first(x, of_x);
  second(y, of_y);
  double difference = 0, size = 0;
  for (size_t d = 0; d < classes; ++d) {
    difference += partition.width(d) * (y[d] * of_x[d] - x[d] * of_y[d]);
    size += partition.width(d) * std::abs(y[d] * of_x[d]);
  }
  return std::abs(difference) <= rounding * size;
}

Product adjoint_of(const SparseMatrix& matrix, const Partition& partition) {
  return weighted_product(matrix.transposed(partition.classes()), partition);
}

Product adjoint_of(const Product& product, const Partition& partition) {
  if (are_adjoint(product, product, partition)) return product;
  const size_t classes = partition.classes();
  SparseMatrix columns;
  Numbers in(classes), out(classes);
  for (size_t d = 0; d < classes; ++d) {
    Cancellation::poll();
    in[d] = 1;
    product(in, out);
    in[d] = 0;
    for (size_t other = 0; other < classes; ++other) columns.add(other, out[other]);
    columns.end_row();
    if (d == classes / 100)
      require_memory(24.0 * static_cast<double>(columns.values.size() * classes) / static_cast<double>(d + 1),
                     fmt::format("it has no adjoint product, and its transpose for {} classes", classes));
  }
  return weighted_product(std::move(columns), partition);
}

}  // namespace gmfg::core
