// The dense products and factors against Eigen's own, at sizes that are no multiple of any panel.
#include "linear/dense.hpp"

#include <doctest/doctest.h>

#include <Eigen/LU>
#include <gmfg/random.hpp>

#include "simd/kernels.hpp"

using namespace gmfg::core;

namespace {

DenseMatrix random_matrix(Eigen::Index rows, Eigen::Index columns, double density = 1) {
  gmfg::Random random(static_cast<uint64_t>(1000 * rows + columns));
  DenseMatrix matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = random.chance(density) ? random.uniform() - 0.5 : 0;
  return matrix;
}

}  // namespace

TEST_CASE("every instruction set multiplies dense matrices") {
  const DenseMatrix left = random_matrix(53, 131), right = random_matrix(131, 19),
                    first = random_matrix(53, 19);
  for (const Kernels* own : all_kernels()) {
    DenseMatrix out = first;
    own->add_dense_product({left.data(), 53, 131, 53}, {right.data(), 131, 19, 131}, -2,
                           {out.data(), 53, 19, 53});
    CHECK(out.isApprox(first - 2 * left.lazyProduct(right), 1e-13));
  }
}

TEST_CASE("a product with a sparse matrix is the same at any density") {
  const DenseMatrix dense = random_matrix(37, 37);
  for (const double density : {0.0, 0.03, 0.5}) {
    const DenseMatrix other = random_matrix(37, 37, density);
    const SlopeMatrix sparse = other.sparseView();
    CHECK((times(dense, sparse) - dense.lazyProduct(other)).norm() < 1e-13);
    CHECK((times(sparse, dense) - other.lazyProduct(dense)).norm() < 1e-13);
  }
}

TEST_CASE("dense factors solve, and know the sign of the determinant") {
  for (const Eigen::Index side : {1, 2, 8, 9, 17, 30, 45, 70}) {
    DenseMatrix square = random_matrix(side, side);
    if (side > 1) square.diagonal().setZero();  // so that it must pivot
    const DenseMatrix right = random_matrix(side, 3);
    const DenseFactors factors(square);
    CHECK((square.lazyProduct(factors.solve(right)) - right).norm() < 1e-10);
    CHECK((square.lazyProduct(factors.solve(DenseVector(right.col(1)))) - right.col(1)).norm() < 1e-10);
    CHECK(factors.sign() == (square.determinant() > 0 ? 1 : -1));
  }
  CHECK(DenseFactors(DenseMatrix::Zero(12, 12)).sign() == 0);
}
