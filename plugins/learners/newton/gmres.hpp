// GMRES (Saad and Schultz, 1986) for (shift + A) x = b, with a matrix A that is known only by its products.
//
// One Krylov space serves all shifts, so the shift can be chosen on the way: as small as is asked for, but so
// large that shift + A shows no real eigenvalue near zero or below.
#pragma once

#include "arnoldi.hpp"

class Gmres {
 public:
  struct Request {
    double share;  // of b, that the residual may keep
    size_t most_products;
    bool keep_positive;  // raise the shift from 1 where that takes it
  };
  struct Outcome {
    size_t products;
    double residual;  // as a share of b
    double shift;
  };

  static constexpr size_t longest_solve = 800;
  static size_t most_products(const gmfg::Sizes& sizes) {
    constexpr double basis_bytes = 4e8, fewest = 20;
    return static_cast<size_t>(
        std::clamp<double>(2 * basis_bytes / sizes.neighbourhood_bytes(), fewest, longest_solve));
  }

  // multiply(v, out) sets out = A v. `vector` holds b, and receives x.
  template <class Multiply>
  Outcome solve(const Chunks& chunks, const Multiply& multiply, const Request& request, gmfg::Output vector) {
    product_.resize(vector.size());
    columns_.clear();
    size_ = basis_.start(chunks, vector);
    set_shift(1);
    gmfg::Output latest = vector, next = product_;
    while (columns_.size() < request.most_products && std::abs(rotated_.back()) > request.share * size_) {
      multiply(gmfg::Input(latest), next);
      columns_.push_back(basis_.extend(chunks, next));
      std::swap(latest, next);
      if (!take_column()) break;
      while (request.keep_positive && shows_negative_eigenvalue()) set_shift(shift_ * shift_growth);
    }

    std::vector<double> weights(rotated_.begin(), rotated_.end() - 1);
    for (size_t j = weights.size(); j-- > 0;) {
      weights[j] /= triangle_[j][j];
      for (size_t i = 0; i < j; ++i) weights[i] -= weights[j] * triangle_[j][i];
    }
    basis_.combine(chunks, weights, vector);
    return {columns_.size(), size_ > 0 ? std::abs(rotated_.back()) / size_ : 0, shift_};
  }

 private:
  static constexpr double shift_growth = 1.25;
  // A share of the shift. A smaller eigenvalue would make the solution too long.
  static constexpr double margin = 0.3;
  static constexpr size_t lasting = 3;  // products for which a negative eigenvalue must show

  void set_shift(double shift) {
    shift_ = shift;
    triangle_.clear();
    rotations_.clear();
    rotated_ = {size_};
    minors_ = {1};
    while (triangle_.size() < columns_.size() && take_column()) {
    }
  }

  // Adds the next column to the QR factors of shift + H, and to the minors. False if it is of no use.
  bool take_column() {
    const size_t j = triangle_.size();
    std::vector<double> column = columns_[j];
    extend_minors(column);
    column[j] += shift_;
    for (size_t i = 0; i < j; ++i) {
      const auto [cosine, sine] = rotations_[i];
      column[i + 1] =
          cosine * column[i + 1] - sine * std::exchange(column[i], cosine * column[i] + sine * column[i + 1]);
    }
    const double diagonal = std::hypot(column[j], column[j + 1]);
    if (!(diagonal > 0 && std::isfinite(diagonal))) return false;
    const auto [cosine, sine] = rotations_.emplace_back(column[j] / diagonal, column[j + 1] / diagonal);
    column[j] = diagonal;
    rotated_.push_back(-sine * rotated_[j]);
    rotated_[j] *= cosine;
    triangle_.push_back(std::move(column));
    return true;
  }

  // The leading minors of (1 - margin) shift + H, each up to a positive factor, by Hyman's recurrence.
  void extend_minors(const std::vector<double>& column) {
    const size_t j = minors_.size() - 1;
    double minor = (1 - margin) * shift_ * minors_[j];
    for (size_t i = 0; i <= j; ++i) minor += ((j - i) % 2 == 0 ? 1 : -1) * column[i] * minors_[i];
    minors_.push_back(column[j + 1] > 0 ? minor / column[j + 1] : minor);
  }

  // A negative minor means a real eigenvalue of H below the margin. One that belongs to A stays as H grows.
  bool shows_negative_eigenvalue() const {
    return minors_.size() > lasting &&
           std::all_of(minors_.end() - lasting, minors_.end(), [](double minor) { return minor < 0; });
  }

  Arnoldi basis_;
  gmfg::Numbers product_;
  double size_ = 0, shift_ = 1;
  std::vector<std::vector<double>> columns_, triangle_;  // of H, and of its triangular factor
  std::vector<std::pair<double, double>> rotations_;
  std::vector<double> rotated_, minors_;
};
