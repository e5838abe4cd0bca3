// An orthonormal basis v_0, v_1, ... of a Krylov space, with A v_j = sum over i of h_ij v_i.
//
// Reading the basis takes most of the time, so it is stored in single precision. The products and the
// subtractions stay in double precision.
#pragma once

#include "chunks.hpp"

class Arnoldi {
 public:
  // Makes v_0 from this vector, which becomes v_0 too, and returns its length.
  double start(const Chunks& chunks, gmfg::Output vector) {
    count_ = 0;
    const double length = chunks.norm(vector.data());
    append(chunks, vector.data(), length);
    return length;
  }

  // Turns A v_j into v_(j+1), and returns the column h_0j to h_(j+1)j.
  std::vector<double> extend(const Chunks& chunks, gmfg::Output vector) {
    std::vector<double> column(count_ + 1);
    // The latest vectors hold most of it. Taking them out first keeps one classical pass accurate.
    if (count_ > latest) subtract(chunks, count_ - latest, vector.data(), column);
    column.back() = subtract(chunks, 0, vector.data(), column);
    append(chunks, vector.data(), column.back());
    return column;
  }

  // out = the sum of weights[i] v_i
  void combine(const Chunks& chunks, const std::vector<double>& weights, gmfg::Output out) const {
    chunks.for_each(cost_of_vector * static_cast<double>(weights.size()), [&](size_t first, size_t count) {
      std::fill_n(&out[first], count, 0);
      add_multiples(0, weights, first, count, &out[first]);
    });
  }

 private:
  static constexpr size_t latest = 2;
  static constexpr double cost_of_vector = 0.3;  // nanoseconds for each number

  void append(const Chunks& chunks, double* vector, double length) {
    if (basis_.size() == count_) basis_.emplace_back(chunks.size());
    chunks.for_numbers(
        0.5, [vector, stored = basis_[count_++].data(), scale = length > 0 ? 1 / length : 0](size_t i) {
          stored[i] = static_cast<float>(vector[i] * scale);
          vector[i] = stored[i];
        });
  }

  // Adds weights[i] v_(from + i) to one chunk, four vectors in each pass.
  void add_multiples(size_t from, const std::vector<double>& weights, size_t first, size_t count,
                     double* __restrict out) const {
    const auto chunk = [&](size_t i) { return basis_[from + i].data() + first; };
    size_t i = 0;
    for (; i + 4 <= weights.size(); i += 4) {
      const float *a = chunk(i), *b = chunk(i + 1), *c = chunk(i + 2), *d = chunk(i + 3);
      const double wa = weights[i], wb = weights[i + 1], wc = weights[i + 2], wd = weights[i + 3];
      for (size_t k = 0; k < count; ++k) out[k] += (wa * a[k] + wb * b[k]) + (wc * c[k] + wd * d[k]);
    }
    for (; i < weights.size(); ++i) {
      const float* a = chunk(i);
      const double weight = weights[i];
      for (size_t k = 0; k < count; ++k) out[k] += weight * a[k];
    }
  }

  // One pass of classical Gram-Schmidt against the vectors from `from` on. Returns the length that is left.
  double subtract(const Chunks& chunks, size_t from, double* vector, std::vector<double>& column) {
    const size_t vectors = count_ - from;
    const double cost = cost_of_vector * static_cast<double>(vectors);
    parts_.resize(chunks.count() * vectors);
    chunks.for_each(cost, [&](size_t first, size_t count) {
      alignas(64) float rounded[Chunks::length];
      for (size_t k = 0; k < count; ++k) rounded[k] = static_cast<float>(vector[first + k]);
      for (size_t i = 0; i < vectors; ++i) {
        parts_[first / Chunks::length * vectors + i] = sum_of<float>(
            count, [&, own = basis_[from + i].data() + first](size_t k) { return rounded[k] * own[k]; });
      }
    });
    std::vector<double> weights(vectors);
    for (size_t first = 0; first < parts_.size(); first += vectors) {
      for (size_t i = 0; i < vectors; ++i) weights[i] -= parts_[first + i];
    }
    for (size_t i = 0; i < vectors; ++i) column[from + i] -= weights[i];
    return std::sqrt(chunks.sum(cost, [&](size_t first, size_t count) {
      double* own = vector + first;
      add_multiples(from, weights, first, count, own);
      return sum_of<double>(count, [own](size_t k) { return own[k] * own[k]; });
    }));
  }

  std::vector<gmfg::Aligned<float>> basis_;
  size_t count_ = 0;
  std::vector<float> parts_;
};
