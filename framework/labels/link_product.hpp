// The product with a large network's matrix, in parts that threads can share. Row by row, each link would
// read from a random place. So a part, whose sums fit the L1 cache, takes its links in the order of their
// columns.
#pragma once

#include "simd/sparse_matrix.hpp"

namespace gmfg::core {

class LinkProduct {
 public:
  explicit LinkProduct(const SparseMatrix& matrix);

  // Writes out = matrix in, for the parts whose middle row lies in this block.
  void multiply(const Block& block, const double* in, double* out) const;

 private:
  struct Links {
    std::vector<int32_t> columns;
    std::vector<uint16_t> rows;  // within the part
  };
  // The links of a row that has a single weight need none of their own, which saves most of their memory.
  struct Part {
    size_t first, rows;
    Links plain{}, weighted{};
    Numbers row_weights{}, link_weights{};
  };

  std::vector<Part> parts_;
};

}  // namespace gmfg::core
