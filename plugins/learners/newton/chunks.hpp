// Loops and sums over long vectors, in parallel and in SIMD. The chunks and the order of a sum depend on the
// length alone, so threads change no result.
#pragma once

#include <gmfg/gmfg.hpp>
#include <numeric>

#include "../parts/sum_of.hpp"

constexpr size_t run_length = 64;  // of a tile's columns, whose sums then stay in registers or near them

// Calls body(first, count) on runs of columns. Whole runs have a call of their own, in which the loops
// unroll.
template <class Body>
void for_runs(size_t columns, const Body& body) {
  size_t first = 0;
  for (; first + run_length <= columns; first += run_length) body(first, run_length);
  if (first < columns) body(first, columns - first);
}

class Chunks {
 public:
  static constexpr size_t length = 2048;

  Chunks(const gmfg::Host& host, const gmfg::Run& run, size_t size) : host_(host), run_(run), size_(size) {}

  size_t size() const { return size_; }
  size_t count() const { return (size_ + length - 1) / length; }

  // Calls body(first, count) on each chunk. `cost` is about the nanoseconds for one number.
  template <class Body>
  void for_each(double cost, const Body& body) const {
    run_.parallel_for(count(), cost * length, [&](size_t /*worker*/, size_t chunk) {
      host_.vectorised(
          [=, first = chunk * length, size = size_] { body(first, std::min(length, size - first)); });
    });
  }

  // Calls body(i) for each index.
  template <class Body>
  void for_numbers(double cost, const Body& body) const {
    for_each(cost, [=](size_t first, size_t count) {
      GMFG_INDEPENDENT
      for (size_t i = first; i < first + count; ++i) body(i);
    });
  }

  // The sum of what body(first, count) gives.
  template <class Body>
  double sum(double cost, const Body& body) const {
    std::vector<double> parts(count());
    for_each(cost, [=, out = parts.data()](size_t first, size_t count) {
      out[first / length] = body(first, count);
    });
    return std::accumulate(parts.begin(), parts.end(), 0.0);
  }

  double norm(const double* vector) const {
    return std::sqrt(sum(0.3, [=](size_t first, size_t count) {
      return sum_of<double>(count, [own = vector + first](size_t i) { return own[i] * own[i]; });
    }));
  }

 private:
  gmfg::Host host_;
  const gmfg::Run& run_;
  size_t size_;
};
