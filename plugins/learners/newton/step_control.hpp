// How bold the next Newton step is. The inertia falls while steps succeed, and the barrier and the restarts
// follow the error down. The numbers come from runs on random problems. On monotone games the work
// changes little within a factor of two or three of each; on unstable ones it can double.
#pragma once

#include "newton_step.hpp"

class StepControl {
 public:
  // How far a policy is from equilibrium, in the neighbourhood Z that it causes and in the one, z, that it
  // answers.
  struct Errors {
    double caused, answered;

    // Then it is mostly Z - z that is wrong, and a bolder step would not help.
    bool out_of_step() const { return caused > 4 * answered; }
  };

  // Starts over from a policy with this error. What it has learned about the solves stays.
  void begin(const gmfg::Sizes& sizes, const Incumbent& incumbent, double error) {
    constexpr double boldness = 0.75;  // a power of the error; set_inertia's two floors have 1 and 0.5
    now_ = {.inertia = incumbent.step_gain(sizes) * std::pow(error / incumbent.gain, boldness),
            .level = error};
    solves_.unstable = 0;
    solves_.most = std::max(solves_.most, Solves().most);
  }
  void state(gmfg::Archive& archive) { archive(now_, solves_); }

  double least_error() const { return now_.least; }
  bool unstable() const { return solves_.unstable != 0; }
  void change_aim() { solves_.seek_stable = solves_.seek_stable == 0 ? 1 : 0; }
  void allow_longer_solves() {
    solves_.most_if_unstable = std::min(2 * solves_.most_if_unstable, Gmres::longest_solve);
    solves_.most = std::max(solves_.most, solves_.most_if_unstable);
  }

  NewtonStep::Setting setting(const gmfg::Sizes& sizes, const Incumbent& incumbent, double restart) const {
    // The most that the barrier may add to the error, and to the inertia. Near an unstable equilibrium a high
    // one keeps the actions alive that will be needed again.
    const double of_error = unstable() ? 0.15 : 0.01, of_inertia = unstable() ? 1 : 0.1;
    const double barrier = std::min(of_error * incumbent.step_gain(sizes) * now_.level / incumbent.gain,
                                    of_inertia * now_.inertia);
    return {.inertia = now_.inertia,
            .barrier = barrier / static_cast<double>(sizes.actions),
            .restart = restart,
            .most_products = std::min(solves_.most, Gmres::most_products(sizes)),
            .seek_stable = solves_.seek_stable != 0,
            .may_factor = !unstable(),
            .only_correct = now_.corrections > 0};
  }

  double restart(const Incumbent& incumbent) const {
    constexpr double least = 1e-12;  // keeps the chain solvable
    return std::max(first_restart * now_.level / incumbent.gain, least);
  }
  // Lowers the chance of a restart with the error, but at most fivefold: it is part of the equations that the
  // steps solve.
  void fade_restarts() {
    constexpr double fastest = 5;
    if (now_.least < now_.level / 2) now_.level = std::max(now_.least, now_.level / fastest);
  }

  void learn(const gmfg::Sizes& sizes, const Incumbent& incumbent, const NewtonStep::Outcome& step,
             Errors errors) {
    now_.least = std::min(now_.least, errors.caused);
    if (!sizes.stationary()) now_.level = std::min(now_.level, errors.caused);
    const bool corrected = now_.corrections > 0;
    plan_corrections(errors);
    if (!corrected) {
      const bool longer = plan_solves(sizes, step);
      set_inertia(sizes, incumbent, inertia_factor(step, errors, longer), errors);
    }
    now_.last = errors.caused;
  }

 private:
  static constexpr double progress = 1.5;  // a step that divides the error by less has made none

  struct Position {
    double inertia = 0;
    double level = 0;                   // the error that the barrier and the restarts are set for
    double least = HUGE_VAL, last = 0;  // errors
    double caution = 0.2;               // scales the floor of the inertia; at most 1
    int64_t corrections = 0;            // in a row, with the next step
    int64_t pause = 0;                  // steps until they may begin again
  };
  // Limits on the products. Near an unstable equilibrium, many short solves get further than a few long ones.
  struct Solves {
    size_t most = 200, most_if_unstable = 40;
    int64_t unstable = 0;  // 1 once a solve has met such an equilibrium
    int64_t seek_stable = 1;
  };

  // A correction is a step that only brings z to Z. It follows when the policy is far better in z than any
  // so far was in its Z.
  void plan_corrections(Errors errors) {
    constexpr int64_t most_corrections = 3, pause = 2;
    const bool gained = errors.caused <= now_.last / progress;
    if (now_.corrections > 0) {
      const bool again = errors.out_of_step() && gained && now_.corrections < most_corrections;
      now_.corrections = again ? now_.corrections + 1 : 0;
      now_.pause = pause;
    } else if (--now_.pause < 0 && errors.out_of_step() && !gained && errors.answered < now_.least / 2) {
      now_.corrections = 1;
    }
  }

  // Returns whether the next solve may be longer than this one.
  bool plan_solves(const gmfg::Sizes& sizes, const NewtonStep::Outcome& step) {
    constexpr double clear_shift = 2;
    if (step.shift > clear_shift) {
      solves_.unstable = 1;
      solves_.most = solves_.most_if_unstable;
    }
    if (step.solved || unstable() || solves_.most >= Gmres::most_products(sizes)) return false;
    solves_.most *= 2;
    return true;
  }

  double inertia_factor(const NewtonStep::Outcome& step, Errors errors, bool longer_solve) const {
    constexpr double fall_if_easy = 6, rise = 2, rise_if_unsolved = 1.5;
    const double fall = unstable() ? 1.5 : 2;
    // An unstable game drifts for long, with Z always somewhat ahead of z.
    const bool lags = unstable() ? errors.caused > 40 * errors.answered : errors.out_of_step();
    constexpr size_t few_products = 3;
    constexpr double easy_gain = 3, short_step = 0.3;
    constexpr double kept_shift = 1 / 1.5;  // so that the next solve tries a little less
    const bool easy = step.products <= few_products && errors.caused < now_.last / easy_gain;
    double factor = 1 / (easy ? fall_if_easy : fall);
    if (step.length < 1 || !step.solved || lags) factor = 1;
    if (!step.solved && !longer_solve) factor = rise_if_unsolved;
    if (step.length <= short_step) factor = rise;
    return step.shift > 1 ? std::max(factor, kept_shift * step.shift) : factor;
  }

  // A step moves a probability by about its advantage / the inertia, so the inertia has a floor that falls
  // with the error. Where the floor only slows a steady descent it is lowered, and where the error jumps it
  // comes back.
  void set_inertia(const gmfg::Sizes& sizes, const Incumbent& incumbent, double factor, Errors errors) {
    constexpr double of_error = 5, of_root = 0.003;
    constexpr double jump = 2, more_caution = 4, less_caution = 1.5;
    constexpr double least = 1e-13, greatest = 1e3;  // of the gain in a step
    const double unit = incumbent.step_gain(sizes), wanted = factor * now_.inertia;
    const double share =
        std::min((now_.corrections > 0 ? errors.answered : errors.caused) / incumbent.gain, 1.0);
    const double floor =
        now_.caution * unit * std::max(of_error * share, of_root * std::sqrt(std::max(share, 0.0)));
    const bool creeps = errors.caused == now_.least && errors.caused > now_.last / progress;
    if (errors.caused > jump * now_.least) now_.caution = std::min(more_caution * now_.caution, 1.0);
    if (creeps && factor < 1 && wanted < floor) now_.caution /= less_caution;
    now_.inertia = std::clamp(std::max(wanted, floor), least * unit, greatest * unit);
  }

  Position now_;
  Solves solves_;
};
