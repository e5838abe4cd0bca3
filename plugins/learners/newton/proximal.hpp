// One proximal step: the equilibrium of the game with the penalty temperature * KL(policy | prior).
//
// A sweep answers a neighbourhood z with a soft Bellman pass, and follows that answer forward to get z
// again. Newton-GMRES with finite-difference products and a line search solves sweep(z) = z.
#pragma once

#include "coordinates.hpp"
#include "gmres.hpp"

class ProximalStep {
 public:
  struct Setting {
    double temperature;
    double reward_scale;
    double restart;  // for a stationary game
  };
  struct Outcome {
    bool solved = false;
    int steps = 0, halvings = 0;
  };

  static size_t most_products(const gmfg::Sizes& sizes) {
    return static_cast<size_t>(std::clamp(4e8 / sizes.neighbourhood_bytes(), 20.0, 200.0));
  }

  Coordinates coordinates;

  void start(const gmfg::Host& host, const gmfg::Run& run) {
    host_ = host;
    algebra_ = Algebra(host);
    coordinates.start(run);
    log_prior_ = gmfg::Field(run.sizes().policy());
    for (auto* vector : {&point_, &current_, &residual_, &direction_, &trial_, &trial_residual_, &answered_})
      vector->resize(run.sizes().neighbourhood_size());
  }
  void state(gmfg::Archive& archive) {
    coordinates.state(archive);
    archive(log_prior_, point_);
  }

  // No action's prior falls below `least`, so that one that was ruled out wrongly can come back.
  void set_prior(const gmfg::Run& run, gmfg::FieldView policy, double least) {
    run.for_tiles([&](const gmfg::Place& at) {
      host_.vectorised(
          [least, from = policy.tile(at.block, at.time), to = log_prior_.tile(at.block, at.time)] {
            for (size_t i = 0; i < from.size(); ++i) to[i] = gmfg::log(std::max(from[i], least));
          });
    });
  }
  void set_guess(gmfg::Input neighbourhood) {
    std::ranges::transform(neighbourhood, point_.begin(), [&](double z) { return coordinates.of(z); });
  }

  gmfg::Numbers guess() const {
    gmfg::Numbers neighbourhood(point_.size());
    for (size_t i = 0; i < point_.size(); ++i) neighbourhood[i] = coordinates.neighbourhood(i, point_[i]);
    return neighbourhood;
  }

  // If it succeeds, `candidate` is the solution and the next guess; otherwise the guess stays.
  Outcome solve(const gmfg::Run& run, const Setting& setting, Candidate& candidate) {
    const auto sweep = [&](gmfg::Input point, gmfg::Output residual) {
      return this->sweep(run, setting, candidate, point, residual);
    };
    current_ = point_;
    double size = sweep(current_, residual_);
    const double enough = std::max(solve_share * size, 1e-13 * coordinates.span() * std::sqrt(point_.size()));
    Outcome outcome;
    try {
      for (; size > enough; ++outcome.steps) {
        if (outcome.steps == most_steps) return outcome;
        const auto product = [&](gmfg::Input vector, gmfg::Output out) {
          differentiate(sweep, setting, vector, out);
        };
        const double left =
            gmres_
                .solve(algebra_, product, residual_, std::max(linear_share, enough / size / 2),
                       most_products(run.sizes()), direction_)
                .residual;
        size = search_line(sweep, size, 1 - left, outcome);
        if (size == HUGE_VAL) return outcome;
      }
    } catch (const std::runtime_error& fault) {
      // Each feature of a trial is possible, but together they need not be, and a game may rely on that.
      if (!std::exchange(warned_, true))
        host_.warn(std::string("newton dropped a trial neighbourhood on which the game failed: ") +
                   fault.what());
      return outcome;
    }
    point_ = current_;
    outcome.solved = true;
    return outcome;
  }

  // The neighbourhood that the last sweep answered.
  gmfg::Input answered() const { return answered_; }

 private:
  static constexpr int most_steps = 8, most_halvings = 6;
  // The shares of the residual that a whole solve, and one linear solve, may leave.
  static constexpr double solve_share = 0.03, linear_share = 0.1;

  // Sets residual = point - sweep(point), and returns its norm.
  double sweep(const gmfg::Run& run, const Setting& setting, Candidate& candidate, gmfg::Input point,
               gmfg::Output residual) {
    host_.vectorised([&] {
      for (size_t i = 0; i < point.size(); ++i) answered_[i] = coordinates.neighbourhood(i, point[i]);
    });
    run.oracle().backward({answered_, {}, setting.temperature, log_prior_, candidate.policy});
    gmfg::Flow flow = candidate.flow();
    if (run.sizes().stationary()) flow.frozen = answered_;
    flow.restart = setting.restart;
    run.oracle().forward(flow);
    host_.vectorised([&] {
      for (size_t i = 0; i < point.size(); ++i)
        residual[i] = point[i] - coordinates.of(candidate.neighbourhood[i]);
    });
    return algebra_.norm(residual);
  }

  // The step balances rounding, which grows as 1 / temperature, against curvature, which grows as its square.
  template <class Sweep>
  void differentiate(const Sweep& sweep, const Setting& setting, gmfg::Input vector, gmfg::Output out) {
    double largest = 0;
    for (const double entry : vector) largest = std::max(largest, std::abs(entry));
    const double step = 1e-7 * std::sqrt(std::min(setting.temperature / setting.reward_scale, 1.0)) / largest;
    trial_ = current_;
    algebra_.add(trial_, step, vector);
    sweep(trial_, out);
    for (size_t i = 0; i < out.size(); ++i) out[i] = (out[i] - residual_[i]) * (1 / step);
  }

  // Moves along the Newton direction and returns the new norm, or infinity if no length helps.
  template <class Sweep>
  double search_line(const Sweep& sweep, double size, double promised, Outcome& outcome) {
    for (int halving = 0; halving <= most_halvings; ++halving, ++outcome.halvings) {
      const double length = std::ldexp(1, -halving);
      for (size_t i = 0; i < trial_.size(); ++i)
        trial_[i] = coordinates.of(coordinates.neighbourhood(i, current_[i] - length * direction_[i]));
      const double reached = sweep(trial_, trial_residual_);
      if (!(reached < size * (1 - 0.1 * length * promised))) continue;
      current_.swap(trial_);
      residual_.swap(trial_residual_);
      return reached;
    }
    return HUGE_VAL;
  }

  gmfg::Host host_;
  Algebra algebra_;
  Gmres gmres_;
  gmfg::Field log_prior_;
  gmfg::Numbers point_;  // the last solution, in coordinates
  gmfg::Numbers current_, residual_, direction_, trial_, trial_residual_, answered_;
  bool warned_ = false;
};
