// The scale on which Newton's method moves the neighbourhood z: the one on which the game reads it.
//
// Most games are smooth at z = 0, and get z / its greatest size. A game that still responds when z is a
// thousand times smaller, as one with log z does, gets log(z + floor), where the floor is the size at which
// the response ends.
#pragma once

#include "candidate.hpp"
#include "chunks.hpp"

class Coordinates {
 public:
  void start(const gmfg::Run& run) {
    least_.resize(run.sizes().neighbourhood_size());
    greatest_.resize(least_.size());
    run.neighbourhood_range(least_, greatest_);
    size_ = 0;
    for (size_t i = 0; i < least_.size(); ++i) {
      has_prices_ = has_prices_ || std::isinf(least_[i]);
      if (!std::isinf(least_[i])) size_ = std::max({size_, std::abs(least_[i]), std::abs(greatest_[i])});
    }
    if (size_ == 0) size_ = 1;
  }
  void state(gmfg::Archive& archive) { archive(floor_); }
  // Those of a planner's tolls, which have no bounds.
  bool has_prices() const { return has_prices_; }
  bool logarithmic() const { return floor_ > 0; }

  // Shrinks the neighbourhood step by step, and watches the optimal values.
  void fit(const gmfg::Run& run, gmfg::Input neighbourhood) {
    constexpr double shrink = 1e-3, ended = 0.05;  // the share of the first response that counts as none
    constexpr int most_rounds = 12;
    gmfg::Field before(run.sizes().population()), after = before;
    gmfg::Numbers shrunk(neighbourhood.size());
    double factor = 1, first_response = 0;
    for (int round = 0; round < most_rounds; ++round, factor *= shrink) {
      for (size_t i = 0; i < shrunk.size(); ++i)
        shrunk[i] = std::min(std::max(factor * neighbourhood[i], least_[i]), greatest_[i]);
      std::swap(before, after);
      run.oracle().backward({.neighbourhood = shrunk, .values = after});
      const double response = largest_difference(before, after);
      if (round == 1) first_response = response;
      if (round < 2) continue;
      if (response <= ended * first_response) return;
      floor_ = factor * size_;
    }
  }

  // The derivative of z in its coordinate.
  void stretch(const Chunks& chunks, const double* z, double* out) const {
    chunks.for_numbers(1, [=, scale = scale()](size_t i) { out[i] = scale.stretch(i, z[i]); });
  }
  // The coordinate of `to`, less that of `from`.
  void difference(const Chunks& chunks, const double* to, const double* from, double* out) const {
    if (!logarithmic())
      return chunks.for_numbers(1,
                                [=, inverse = 1 / size_](size_t i) { out[i] = (to[i] - from[i]) * inverse; });
    chunks.for_numbers(3, [=, scale = scale()](size_t i) {
      const double unit = 1 / scale.stretch(i, from[i]), ratio = gmfg::log(scale.stretch(i, to[i]) * unit);
      out[i] = scale.is_logarithmic(i) ? ratio : (to[i] - from[i]) * unit;
    });
  }
  // Moves z by `length` times a change of its coordinates, but never to a value that no population can give.
  void move(const Chunks& chunks, double length, const double* change, double* z) const {
    chunks.for_numbers(3, [=, scale = scale(), least = least_.data(), greatest = greatest_.data()](size_t i) {
      const double step = length * change[i], linear = z[i] + scale.stretch(i, z[i]) * step;
      const double moved =
          scale.is_logarithmic(i) ? (z[i] + scale.floor) * growth(step) - scale.floor : linear;
      z[i] = std::min(std::max(moved, least[i]), greatest[i]);
    });
  }

  // Where to linearise the coordinate of Z + rise: at Z, unless a logarithm there would make far too much of
  // the rise. Takes the way from Z to that point off the rise.
  void meet(const Chunks& chunks, const double* caused, double* rise, double* point) const {
    constexpr double least_share = 0.3;  // of the rise
    chunks.for_numbers(1, [=, share = logarithmic() ? least_share : 0](size_t i) {
      point[i] = caused[i] >= 0 ? std::max(caused[i], share * rise[i]) : caused[i];
      rise[i] -= point[i] - caused[i];
    });
  }

  // On the logarithmic scale, brings z near enough to Z for a linear model of their ratio.
  void keep_near(const Chunks& chunks, const double* caused, double* z) const {
    constexpr double factor = 5;
    if (!logarithmic()) return;
    chunks.for_numbers(1, [=, scale = scale()](size_t i) {
      const double middle = caused[i] + scale.floor;
      const double kept =
          std::min(std::max(z[i], middle / factor - scale.floor), middle * factor - scale.floor);
      z[i] = scale.is_logarithmic(i) ? kept : z[i];
    });
  }

 private:
  // What the loops need, by value. A feature that can be negative stays on the linear scale.
  struct Scale {
    double floor, size;
    const double* least;

    bool is_logarithmic(size_t i) const { return std::min(least[i], floor > 0 ? 0.0 : -1.0) >= 0; }
    double stretch(size_t i, double z) const { return is_logarithmic(i) ? floor + std::abs(z) : size; }
  };
  Scale scale() const { return {floor_, size_, least_.data()}; }

  // exp(x) for a small x, and a power of x for a large one, where a linear model promises too much.
  static double growth(double x) {
    const double eighth = std::abs(x) / 8, root = eighth + std::sqrt(1 + eighth * eighth);
    const double fourth = (root * root) * (root * root);
    return x >= 0 ? fourth * fourth : 1 / (fourth * fourth);
  }

  gmfg::Numbers least_, greatest_;
  double size_ = 1, floor_ = 0;
  bool has_prices_ = false;
};
