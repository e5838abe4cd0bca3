// One root of the host's equations, by Newton's method with GMRES.
//
// The equations have kinks where an action meets a bound. A line search that demands a fall in each step gets
// stuck on them, so once that happens this one lets the residual rise for a while.
#pragma once

#include <numeric>

#include "gmres.hpp"

class RootFinder {
 public:
  RootFinder(const gmfg::Run& run, const Chunks& chunks, const gmfg::Equations& equations, double damping,
             double least_size)
      : run_(run), chunks_(chunks), equations_(equations), damping_(damping), least_size_(least_size) {}

  const gmfg::Numbers& point() const { return point_; }
  int evaluations() const { return evaluations_; }

  // If it succeeds, the last residual was at the root. That, and the step which it still calls for, are then
  // within this share of the neighbourhood.
  bool solve(const gmfg::Numbers& first, double exact) {
    residual_ = point_ = first;
    equations_.residual(point_, damping_, residual_);
    const double first_residual = largest(residual_);
    double share = loosest_solve, least = HUGE_VAL, magnification = 1;
    for (int step = 0, slow = 0; step < most_steps && slow < most_slow; ++step) {
      const double size = std::max(largest(point_), least_size_), left = largest(residual_);
      const double enough =
          damping_ > 0 ? std::min(share_of_first * first_residual, share_of_move * distance_from(first)) : 0;
      if (left <= std::max(exact * size / magnification, enough)) return true;
      least = std::min(least, norms_.emplace_back(norm(residual_)));
      const size_t products = find_direction(std::clamp(0.3 * exact * size / left, share, 0.3));
      magnification = std::max(largest(direction_) / left, 1.0);
      const bool is_at_noise = left <= noise * size;
      const double length = search_line(first_length(largest(first)), is_at_noise);
      run_.log({"newton", left, length, products, damping_});
      if (length == 0) {
        if (is_at_noise) equations_.residual(point_, damping_, residual_);
        return is_at_noise;
      }
      const double progress = norm(residual_) / norms_.back();
      slow = norm(residual_) < 0.8 * least ? 0 : slow + 1;
      share = std::clamp(progress * progress, tightest_solve, loosest_solve);
      if (progress > 0.3 && largest(residual_) <= noise * size) return true;
    }
    return false;
  }

 private:
  static constexpr int most_steps = 60, most_slow = 10, most_halvings = 7, stuck_halvings = 4;
  static constexpr size_t most_products = 400;
  static constexpr double allowed_rise = 10;
  static constexpr double loosest_solve = 0.1, tightest_solve = 1e-3;
  static constexpr double noise = 1e-7;  // of the neighbourhood's size: what rounding may leave
  // A damped solve is only one step of many, and may leave these shares of its first residual and of its own
  // move.
  static constexpr double share_of_first = 1e-2, share_of_move = 0.1;

  static double largest(gmfg::Input numbers) {
    double found = 0;
    for (const double number : numbers) found = std::max(found, std::abs(number));
    return found;
  }
  static double norm(gmfg::Input numbers) {
    return std::sqrt(std::inner_product(numbers.begin(), numbers.end(), numbers.begin(), 0.0));
  }
  double distance_from(gmfg::Input first) const {
    double found = 0;
    for (size_t i = 0; i < point_.size(); ++i) found = std::max(found, std::abs(point_[i] - first[i]));
    return found;
  }

  size_t find_direction(double share) {
    direction_ = residual_;
    const auto multiply = [&](gmfg::Input vector, gmfg::Output out) {
      equations_.product(vector, out);
      for (size_t i = 0; i < out.size(); ++i) out[i] = -out[i] - vector[i];
    };
    return gmres_.solve(chunks_, multiply, {share, most_products, false}, direction_).products;
  }

  // Many games are singular in an empty neighbourhood, or have a useless equilibrium there. So no step more
  // than doubles it, and none takes away more than half of it until it has shrunk a lot.
  double first_length(double first_size) const {
    const double shrunk = std::max(least_size_, first_size / 8), size = std::max(largest(point_), shrunk),
                 whole = largest(direction_);
    const double length = size > 1e-3 * whole ? std::min(1.0, size / whole) : 1;
    double left = 0;
    for (size_t i = 0; i < point_.size(); ++i)
      left = std::max(left, std::abs(point_[i] + length * direction_[i]));
    return left < size / 2 && size > shrunk ? length / 2 : length;
  }

  // Returns the length that it took, or 0. A fault of the game at a trial only shortens the step.
  double search_line(double length, bool is_at_noise) {
    const double worst = std::min(norms_.front(), allowed_rise * std::ranges::min(norms_));
    gmfg::Numbers trial(point_.size()), residual(point_.size());
    for (int halvings = 0, most = is_at_noise ? 0 : most_halvings; halvings <= most;
         ++halvings, length /= 2) {
      for (size_t i = 0; i < trial.size(); ++i) trial[i] = point_[i] + length * direction_[i];
      ++evaluations_;
      try {
        equations_.residual(trial, damping_, residual);
      } catch (const std::runtime_error&) {
        if (halvings == most) throw;
        continue;
      }
      if (!(norm(residual) <= (1 - 1e-4 * length) * (is_stuck_ && !is_at_noise ? worst : norms_.back())))
        continue;
      is_stuck_ = is_stuck_ || halvings >= stuck_halvings;
      point_.swap(trial);
      residual_.swap(residual);
      return length;
    }
    if (is_at_noise || std::exchange(is_stuck_, true)) return 0;
    return search_line(std::ldexp(length, most_halvings + 1), false);
  }

  const gmfg::Run& run_;
  Chunks chunks_;
  const gmfg::Equations& equations_;
  double damping_, least_size_;
  gmfg::Numbers point_, residual_, direction_;
  std::vector<double> norms_;  // of the residuals so far
  int evaluations_ = 1;
  bool is_stuck_ = false;
  Gmres gmres_;
};
