// Products and LU factors of Eigen's matrices, with the bulk of the arithmetic in the kernels. Eigen's own is
// bound to the instructions that every machine has, which are several times slower.
#pragma once

#include <Eigen/SparseCore>

namespace gmfg::core {

using DenseMatrix = Eigen::MatrixXd;
using DenseVector = Eigen::VectorXd;
using SlopeMatrix = Eigen::SparseMatrix<double>;

DenseMatrix times(const DenseMatrix& left, const DenseMatrix& right);
DenseMatrix times(const DenseMatrix& left, const SlopeMatrix& right);
DenseMatrix times(const SlopeMatrix& left, const DenseMatrix& right);

// With partial pivoting, by halving the columns (Toledo, 1997).
class DenseFactors {
 public:
  explicit DenseFactors(DenseMatrix square);

  int sign() const;  // of the determinant
  DenseMatrix solve(DenseMatrix right) const;
  DenseVector solve(DenseVector right) const;

 private:
  DenseMatrix factors_;
  std::vector<Eigen::Index> pivots_;  // row i was swapped with this one
};

}  // namespace gmfg::core
