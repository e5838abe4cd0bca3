// Newton's method on the host's equations, for a game with continuous actions.
//
// One solve is all that a game needs whose best actions move smoothly with the neighbourhood. Where they
// jump, the solve fails. Then each iteration solves damped equations, which draw the response to the last
// policy: the proximal point method.
#pragma once

#include "gmres.hpp"

class ProximalNewton {
 public:
  // Returns whether more iterations would be of no use.
  bool iterate(const gmfg::Host& host, const gmfg::Run& run, const gmfg::Equations& equations) {
    point_.resize(run.sizes().neighbourhood_size());
    const auto [exploitability, scale] = equations.start(point_);
    now_.fruitless = exploitability < 0.9 * now_.least ? 0 : now_.fruitless + 1;
    if (now_.fruitless == 0) now_.least = exploitability;
    if (now_.fruitless >= most_fruitless) return true;
    if (now_.damping == 0 && now_.fruitless >= 2) now_.damping = scale;

    if (solve(Chunks(host, run, point_.size()), equations)) {
      equations.publish();
      now_.damping = std::max(now_.damping / (now_.damping > 8 * now_.failed_at ? 4 : 1.2),
                              now_.damping > 0 ? least_damping * scale : 0);
    } else {
      now_.failed_at = now_.damping;
      now_.damping = now_.damping == 0 ? scale : 4 * now_.damping;
    }
    return false;
  }

  void state(gmfg::Archive& archive) { archive(now_); }

 private:
  static constexpr int most_fruitless = 40, most_steps = 40, most_slow = 8, most_halvings = 8;
  static constexpr size_t most_products = 150;
  static constexpr double least_damping = 1e-4;
  // Of the neighbourhood's size: where a solve stops, and what it may be left with once rounding stops it.
  static constexpr double exact = 2e-10, noise = 1e-7;
  static constexpr double damped_share =
      1e-2;  // of the first residual, which is all that a damped solve needs

  static double largest(gmfg::Input numbers) {
    double found = 0;
    for (const double number : numbers) found = std::max(found, std::abs(number));
    return found;
  }
  static double norm(gmfg::Input numbers) {
    return std::sqrt(std::inner_product(numbers.begin(), numbers.end(), numbers.begin(), 0.0));
  }

  // If it succeeds, the last residual was at the solution.
  bool solve(const Chunks& chunks, const gmfg::Equations& equations) {
    residual_.resize(point_.size());
    equations.residual(point_, now_.damping, residual_);
    const double enough = now_.damping > 0 ? damped_share * largest(residual_) : 0;
    double share = 0.1;
    for (int step = 0, slow = 0; step < most_steps && slow < most_slow; ++step) {
      const double size = largest(point_), left = largest(residual_), before = norm(residual_);
      if (left <= std::max(exact * size, enough)) return true;
      direction_ = residual_;
      gmres_.solve(
          chunks,
          [&](gmfg::Input v, gmfg::Output out) {
            equations.product(v, out);
            for (size_t i = 0; i < out.size(); ++i) out[i] = -out[i] - v[i];
          },
          {std::clamp(0.3 * exact * size / left, share, 0.3), most_products, false}, direction_);
      if (!search_line(equations, left <= noise * size ? 1 : most_halvings)) {
        if (left <= noise * size) equations.residual(point_, now_.damping, residual_);
        return left <= noise * size;
      }
      const double progress = norm(residual_) / before;
      slow += progress > 0.99 ? 2 : progress > 0.9 ? 1 : 0;
      share = std::clamp(progress * progress, 1e-3, 0.1);
      if (progress > 0.3 && largest(residual_) <= noise * size) return true;
    }
    return false;
  }

  // No step more than doubles the neighbourhood, or takes away more than half of it. A fault of the game at a
  // trial only shortens the step.
  bool search_line(const gmfg::Equations& equations, int trials) {
    const double before = norm(residual_), size = largest(point_);
    gmfg::Numbers trial(point_.size()), residual(point_.size());
    const auto move = [&](double length) {
      for (size_t i = 0; i < trial.size(); ++i) trial[i] = point_[i] + length * direction_[i];
    };
    double length = size > 1e-3 * largest(direction_) ? std::min(1.0, size / largest(direction_)) : 1;
    if (move(length); largest(trial) < size / 2 && largest(direction_) > size / 2) length /= 2;
    for (; trials-- > 0; length /= 2) {
      move(length);
      try {
        equations.residual(trial, now_.damping, residual);
      } catch (const std::runtime_error&) {
        if (trials == 0) throw;
        continue;
      }
      if (!(norm(residual) <= (1 - 1e-4 * length) * before)) continue;
      point_.swap(trial);
      residual_.swap(residual);
      return true;
    }
    return false;
  }

  struct Position {
    double damping = 0, failed_at = 0;
    double least = HUGE_VAL;  // exploitability, at the last clear progress
    int64_t fruitless = 0;
  } now_;
  gmfg::Numbers point_, residual_, direction_;
  Gmres gmres_;
};
