#include "linear/dense.hpp"

#include <span>

#include "simd/kernels.hpp"
#include "support/cancellation.hpp"

namespace gmfg::core {
namespace {

using Part = Eigen::Ref<DenseMatrix>;
using ConstPart = Eigen::Ref<const DenseMatrix>;

constexpr Eigen::Index narrow = 8;   // so few columns are left to Eigen
constexpr double dense_share = 0.1;  // a sparse matrix with more entries is multiplied as a dense one

void add_product(const ConstPart& left, const ConstPart& right, double factor, Part out) {
  const auto columns = []<class Number>(Number* data, const auto& part) {
    return DenseColumns<Number>{data, static_cast<size_t>(part.rows()), static_cast<size_t>(part.cols()),
                                static_cast<size_t>(part.outerStride())};
  };
  if (left.cols() > 8 * narrow) Cancellation::poll();
  kernels().add_dense_product(columns(left.data(), left), columns(right.data(), right), factor,
                              columns(out.data(), out));
}

void swap_rows(std::span<const Eigen::Index> pivots, Part part) {
  for (Eigen::Index column = 0; column < part.cols(); ++column) {
    for (Eigen::Index row = 0; row < std::ssize(pivots); ++row)
      std::swap(part(row, column), part(pivots[row], column));
  }
}

void solve_lower(const ConstPart& factors, Part right) {
  const Eigen::Index first = factors.rows() / 2, second = factors.rows() - first;
  if (factors.rows() <= narrow) return factors.triangularView<Eigen::UnitLower>().solveInPlace(right);
  solve_lower(factors.topLeftCorner(first, first), right.topRows(first));
  add_product(factors.bottomLeftCorner(second, first), right.topRows(first), -1, right.bottomRows(second));
  solve_lower(factors.bottomRightCorner(second, second), right.bottomRows(second));
}

void solve_upper(const ConstPart& factors, Part right) {
  const Eigen::Index first = factors.rows() / 2, second = factors.rows() - first;
  if (factors.rows() <= narrow) return factors.triangularView<Eigen::Upper>().solveInPlace(right);
  solve_upper(factors.bottomRightCorner(second, second), right.bottomRows(second));
  add_product(factors.topRightCorner(first, second), right.bottomRows(second), -1, right.topRows(first));
  solve_upper(factors.topLeftCorner(first, first), right.topRows(first));
}

void factor_narrow(Part part, std::span<Eigen::Index> pivots) {
  for (Eigen::Index k = 0; k < part.cols(); ++k) {
    const Eigen::Index below = part.rows() - k - 1;
    part.col(k).tail(below + 1).cwiseAbs().maxCoeff(&pivots[k]);
    pivots[k] += k;
    part.row(k).swap(part.row(pivots[k]));
    if (part(k, k) != 0) part.col(k).tail(below) /= part(k, k);
    for (Eigen::Index column = k + 1; column < part.cols(); ++column)
      part.col(column).tail(below) -= part(k, column) * part.col(k).tail(below);
  }
}

// Of a part with at least as many rows as columns.
void factor_columns(Part part, std::span<Eigen::Index> pivots) {
  if (part.cols() <= narrow) return factor_narrow(part, pivots);
  const Eigen::Index first = part.cols() / 2, second = part.cols() - first, below = part.rows() - first;
  const std::span early = pivots.first(first), late = pivots.last(second);
  factor_columns(part.leftCols(first), early);
  swap_rows(early, part.rightCols(second));
  solve_lower(part.topLeftCorner(first, first), part.topRightCorner(first, second));
  add_product(part.bottomLeftCorner(below, first), part.topRightCorner(first, second), -1,
              part.bottomRightCorner(below, second));
  factor_columns(part.bottomRightCorner(below, second), late);
  swap_rows(late, part.bottomLeftCorner(below, first));
  for (Eigen::Index& pivot : late) pivot += first;
}

}  // namespace

DenseMatrix times(const DenseMatrix& left, const DenseMatrix& right) {
  DenseMatrix product = DenseMatrix::Zero(left.rows(), right.cols());
  add_product(left, right, 1, product);
  return product;
}

DenseMatrix times(const DenseMatrix& left, const SlopeMatrix& right) {
  if (static_cast<double>(right.nonZeros()) > dense_share * static_cast<double>(right.size()))
    return times(left, DenseMatrix(right));
  DenseMatrix product = DenseMatrix::Zero(left.rows(), right.cols());
  for (Eigen::Index column = 0; column < right.cols(); ++column) {
    for (SlopeMatrix::InnerIterator entry(right, column); entry; ++entry)
      kernels().add_multiple(left.col(entry.row()).data(), entry.value(), left.rows(),
                             product.col(column).data());
  }
  return product;
}

DenseMatrix times(const SlopeMatrix& left, const DenseMatrix& right) {
  return times(DenseMatrix(right.transpose()), SlopeMatrix(left.transpose())).transpose();
}

DenseFactors::DenseFactors(DenseMatrix square) : factors_(std::move(square)), pivots_(factors_.rows()) {
  factor_columns(factors_, pivots_);
}

int DenseFactors::sign() const {
  int sign = 1;
  for (Eigen::Index row = 0; row < factors_.rows(); ++row) {
    const double pivot = pivots_[row] == row ? factors_(row, row) : -factors_(row, row);
    sign *= pivot > 0 ? 1 : pivot < 0 ? -1 : 0;
  }
  return sign;
}

DenseMatrix DenseFactors::solve(DenseMatrix right) const {
  swap_rows(pivots_, right);
  solve_lower(factors_, right);
  solve_upper(factors_, right);
  return right;
}

DenseVector DenseFactors::solve(DenseVector right) const {
  swap_rows(pivots_, right);
  factors_.triangularView<Eigen::UnitLower>().solveInPlace(right);
  factors_.triangularView<Eigen::Upper>().solveInPlace(right);
  return right;
}

}  // namespace gmfg::core
