// Newton steps whose inertia and barrier fade as fast as the steps allow: pseudo-transient continuation
// (Kelley and Keyes, 1998) along the path of an interior point method.
//
// It has one of two aims. Seeking a stable equilibrium, it follows the replicator dynamics away from an
// unstable one, which keeps the solves short. Otherwise it heads for the nearest, which serves where those
// dynamics never settle.
#pragma once

#include "restarts.hpp"
#include "step_control.hpp"

class Continuation {
 public:
  static constexpr double good = 0.03;  // an error, as a share of the gain

  // The steps must outlive it.
  void start(const gmfg::Sizes& sizes, NewtonStep& steps) {
    steps_ = &steps;
    is_stationary_ = sizes.stationary();
    point_ = NewtonPoint(sizes);
  }
  void state(gmfg::Archive& archive) {
    control_.state(archive);
    solver_.state(archive);
    point_.state(archive);
    if (is_stationary_) restarts_.state(archive);
  }

  double work() const { return solver_.work(); }
  bool has_met_instability() const { return control_.unstable(); }
  double least_error() const { return control_.least_error(); }
  void allow_longer_solves() { control_.allow_longer_solves(); }

  // From the published answer if that is good, or if it is a warm start, which may be there to pick one of
  // several equilibria. Otherwise from the uniform policy. A stationary start keeps restarts that can revive
  // it.
  void begin(const gmfg::Run& run, gmfg::Input neighbourhood, const Incumbent& incumbent, Candidate& room) {
    steps_->coordinates.fit(run, neighbourhood);
    const bool poor = run.sizes().stationary() || incumbent.best > good * incumbent.gain;
    begin_with_error(run, run.policy(), neighbourhood, incumbent,
                     !poor        ? incumbent.best
                     : run.warm() ? good * incumbent.gain
                                  : incumbent.gain,
                     room);
  }
  // From the uniform policy, with the other aim.
  void start_over(const gmfg::Run& run, const Incumbent& incumbent, Candidate& room) {
    control_.change_aim();
    begin_with_error(run, run.policy(), run.neighbourhood(), incumbent, incumbent.gain, room);
  }
  void take_up(const gmfg::Run& run, gmfg::FieldView policy, gmfg::Input neighbourhood, double error,
               const Incumbent& incumbent, Candidate& room) {
    begin_with_error(run, policy, neighbourhood, incumbent, std::min(error, incumbent.gain), room);
  }

  void advance(const gmfg::Run& run, Incumbent& incumbent, Candidate& room) {
    const gmfg::Sizes& sizes = run.sizes();
    Candidate& own = point_.candidate;
    NewtonStep::Setting setting = control_.setting(sizes, incumbent, restart(incumbent));
    setting.solver = &solver_;
    const NewtonStep::Outcome step = steps_->find(run, point_, setting, room.policy);
    run.log({"newton", step.regret, step.length, step.products, setting.inertia});
    if (sizes.stationary()) control_.fade_restarts();
    steps_->take(run, room.policy, steps_->change_of_answered(), step.length, restart(incumbent), point_);

    StepControl::Errors errors{measure(run, own, restart(incumbent), incumbent, room), step.regret};
    restarts_.purify() ? offer_purified(run, errors.caused, incumbent, room)
                       : incumbent.offer(run, own, errors.caused);
    // The regret misses what can be gained on a detour through states that hardly anybody visits.
    if (errors.out_of_step())
      errors.answered =
          std::max(errors.answered, run.oracle().exploitability(own.policy, own.population, point_.answered));
    control_.learn(sizes, incumbent, step, errors);
  }

  // True if the chain has just proved slow. The errors so far then count for nothing, and the steps begin
  // again.
  bool take_up_slow_chain(const gmfg::Run& run, Incumbent& incumbent, Candidate& room) {
    if (!is_stationary_ || !restarts_.prove_too_strong(run, point_.candidate, restart(incumbent), room))
      return false;
    incumbent.best = HUGE_VAL;
    begin_with_error(run, run.policy(), point_.candidate.neighbourhood, incumbent, incumbent.gain, room);
    return true;
  }

 private:
  double restart(const Incumbent& incumbent) const { return restarts_.scale() * control_.restart(incumbent); }

  // In a chain that falls apart, the candidate's own population is the invariant one that is an equilibrium.
  // A slow chain has only one, and the candidate as it is may be nearer to that.
  void offer_purified(const gmfg::Run& run, double error, Incumbent& incumbent, Candidate& room) {
    const Candidate& own = point_.candidate;
    Candidate pure = own;
    Restarts::drop_unused_actions(own.policy, control_.restart(incumbent), pure.policy);
    if (!restarts_.chain_is_slow()) return incumbent.offer(run, pure, error);
    pure.follow(run, own.neighbourhood, 0);
    const double pure_error = measure(run, pure, 0, incumbent, room);
    incumbent.offer(run, pure_error < error ? pure : own, std::min(pure_error, error));
  }
  // Mixes the policy with the uniform one, as far as its error calls for.
  void begin_with_error(const gmfg::Run& run, gmfg::FieldView policy, gmfg::Input neighbourhood,
                        const Incumbent& incumbent, double error, Candidate& room) {
    constexpr double mixture = 3, least_mixture = 1e-12;
    constexpr double indifference = 1e3;  // of the gain: a response so soft avoids only huge penalties
    const double mixed = std::clamp(mixture * error / incumbent.gain, least_mixture, 1.0);
    const double uniform = 1 / static_cast<double>(run.sizes().actions);
    std::ranges::transform(policy, room.policy.data(), [=](double p) {
      return gmfg::log((1 - mixed) * std::max(p, 0.0) + mixed * uniform);
    });
    std::ranges::copy(neighbourhood, point_.answered.data());
    Candidate& own = point_.candidate;
    run.oracle().backward({point_.answered, {}, indifference * incumbent.gain, room.policy, own.policy});
    control_.begin(run.sizes(), incumbent, error);
    own.follow(run, point_.answered, restart(incumbent));
    if (error == incumbent.gain) point_.answered = own.neighbourhood;
  }

  // A stationary candidate is also off by its restarts, and where it would move otherwise in its own
  // neighbourhood than in the one that it answered.
  static double measure(const gmfg::Run& run, const Candidate& own, double restart,
                        const Incumbent& incumbent, Candidate& room) {
    const double exploitability = own.exploitability(run);
    if (!run.sizes().stationary()) return exploitability;
    run.oracle().forward({own.policy, room.population, room.neighbourhood, own.neighbourhood, restart});
    return exploitability + incumbent.gain * (restart + largest_difference(own.population, room.population));
  }

  NewtonStep* steps_ = nullptr;
  LinearSolver solver_;
  NewtonPoint point_;
  StepControl control_;
  bool is_stationary_ = false;
  Restarts restarts_;
};
