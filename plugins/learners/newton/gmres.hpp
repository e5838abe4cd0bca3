// GMRES (Saad and Schultz, 1986) for a matrix known only by its products.
#pragma once

#include <gmfg/gmfg.hpp>

// Dot products and sums in a fixed order that still vectorises.
class Algebra {
 public:
  Algebra() = default;
  explicit Algebra(const gmfg::Host& host) : host_(host) {}

  double dot(gmfg::Input first, gmfg::Input second) const {
    constexpr size_t ways = 32;
    double total = 0;
    host_.vectorised([&] {
      double sums[ways] = {};
      size_t i = 0;
      for (; i + ways <= first.size(); i += ways) {
        for (size_t way = 0; way < ways; ++way) sums[way] += first[i + way] * second[i + way];
      }
      for (size_t way = 0; i + way < first.size(); ++way) sums[way] += first[i + way] * second[i + way];
      for (const double sum : sums) total += sum;
    });
    return total;
  }
  double norm(gmfg::Input vector) const { return std::sqrt(dot(vector, vector)); }
  // target += factor * vector
  void add(gmfg::Output target, double factor, gmfg::Input vector) const {
    host_.vectorised([=] {
      for (size_t i = 0; i < target.size(); ++i) target[i] += factor * vector[i];
    });
  }

 private:
  gmfg::Host host_;
};

class Gmres {
 public:
  struct Outcome {
    size_t products;
    double residual;  // as a share of the right side
  };

  // Solves A x = right, until the residual is this share of the right side. multiply(v, out) sets out = A v.
  template <class Multiply>
  Outcome solve(const Algebra& algebra, const Multiply& multiply, gmfg::Input right, double share,
                size_t most_products, gmfg::Output x) {
    const double size = algebra.norm(right);
    std::vector<std::vector<double>> columns;  // of the triangular factor
    std::vector<std::pair<double, double>> rotations;
    std::vector<double> rotated{size};
    std::ranges::copy(right, vector(0, right.size()).data());
    for (double length = size;
         length > 0 && columns.size() < most_products && std::abs(rotated.back()) > share * size;) {
      const size_t j = columns.size();
      const gmfg::Output next = vector(j + 1, right.size());
      for (double& entry : basis_[j]) entry *= 1 / length;
      multiply(gmfg::Input(basis_[j]), next);
      std::vector<double> column(j + 1);
      for (size_t i = 0; i <= j; ++i)
        algebra.add(next, -(column[i] = algebra.dot(next, basis_[i])), basis_[i]);
      length = algebra.norm(next);
      for (size_t i = 0; i < j; ++i) {
        const auto [cosine, sine] = rotations[i];
        column[i + 1] = cosine * column[i + 1] -
                        sine * std::exchange(column[i], cosine * column[i] + sine * column[i + 1]);
      }
      const double diagonal = std::hypot(column[j], length);
      if (!(diagonal > 0 && std::isfinite(diagonal))) break;
      const auto [cosine, sine] = rotations.emplace_back(column[j] / diagonal, length / diagonal);
      column[j] = diagonal;
      rotated.push_back(-sine * rotated[j]);
      rotated[j] *= cosine;
      columns.push_back(std::move(column));
    }

    std::ranges::fill(x, 0);
    for (size_t j = columns.size(); j-- > 0;) {
      const double weight = rotated[j] / columns[j][j];
      for (size_t i = 0; i < j; ++i) rotated[i] -= weight * columns[j][i];
      algebra.add(x, weight, basis_[j]);
    }
    return {columns.size(), size > 0 ? std::abs(rotated.back()) / size : 0};
  }

 private:
  gmfg::Output vector(size_t index, size_t size) {
    if (basis_.size() <= index) basis_.emplace_back(size);
    return basis_[index];
  }

  std::vector<gmfg::Numbers> basis_;
};
