// The unknowns of Newton's method: the neighbourhood z, scaled to the way in which the game reads it.
//
// Most games are smooth at z = 0, and get z / its greatest size. A game that still responds when z is a
// thousand times smaller, as one with log z does, gets log(1 + z / floor), where the floor is the
// size at which the response ends.
#pragma once

#include "candidate.hpp"

class Coordinates {
 public:
  void start(const gmfg::Run& run) {
    least_.resize(run.sizes().neighbourhood_size());
    greatest_.resize(least_.size());
    run.neighbourhood_range(least_, greatest_);
    size_ = 0;
    for (size_t i = 0; i < least_.size(); ++i)
      size_ = std::max({size_, std::abs(least_[i]), std::abs(greatest_[i])});
    if (size_ == 0) size_ = 1;
  }
  void state(gmfg::Archive& archive) { archive(floor_); }

  // Shrinks the neighbourhood step by step, and watches the optimal values.
  void fit(const gmfg::Run& run, gmfg::Input neighbourhood) {
    constexpr double shrink = 1e-3;
    gmfg::Field before(run.sizes().population()), after = before;
    gmfg::Numbers shrunk(neighbourhood.size());
    double factor = 1, first_response = 0;
    for (int round = 0; round < 12; ++round, factor *= shrink) {
      for (size_t i = 0; i < shrunk.size(); ++i) shrunk[i] = possible(i, factor * neighbourhood[i]);
      std::swap(before, after);
      run.oracle().backward({.neighbourhood = shrunk, .values = after});
      const double response = largest_difference(before, after);
      if (round == 1) first_response = response;
      if (round < 2) continue;
      if (response <= 0.05 * first_response) return;
      floor_ = factor * size_;
    }
  }

  double size() const { return size_; }
  // About the greatest coordinate.
  double span() const { return of(size_); }

  double of(double z) const {
    return floor_ > 0 ? std::copysign(gmfg::log(1 + std::abs(z) * (1 / floor_)), z) : z * (1 / size_);
  }
  // The game is never shown a value that no population could give.
  double neighbourhood(size_t index, double coordinate) const {
    return possible(index, floor_ > 0
                               ? std::copysign(floor_ * (std::exp(std::abs(coordinate)) - 1), coordinate)
                               : coordinate * size_);
  }

 private:
  double possible(size_t index, double z) const {
    return std::min(std::max(z, least_[index]), greatest_[index]);
  }

  gmfg::Numbers least_, greatest_;
  double size_ = 1, floor_ = 0;
};
