// The adjoint of a product with a matrix w between classes of the widths s:
//
//   out[d] = sum over j of s[j] w[j, d] in[j] / s[d].
#pragma once

#include <functional>
#include <gmfg/graphon.hpp>

#include "simd/sparse_matrix.hpp"

namespace gmfg::core {

// Both arrays hold one or more rows of D numbers.
using Product = std::function<void(Input in, Output out)>;

// Tried on random vectors.
bool are_adjoint(const Product& first, const Product& second, const Partition& partition);

Product adjoint_of(const SparseMatrix& matrix, const Partition& partition);
// The product itself if it is its own adjoint. Any other is taken apart column by column, in D products.
Product adjoint_of(const Product& product, const Partition& partition);

}  // namespace gmfg::core
