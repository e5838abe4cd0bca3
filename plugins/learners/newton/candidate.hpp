// A policy on trial, and the best one so far.
#pragma once

#include <gmfg/gmfg.hpp>

// A stationary population restarts from the initial law with a chance that fades from this to zero. So an
// epidemic that an early policy would end is still there for the better policies that let it last.
constexpr double first_restart = 0.1;

// A policy, with the population that follows it and that population's neighbourhood.
struct Candidate {
  gmfg::Field policy, population;
  gmfg::Numbers neighbourhood;

  Candidate() = default;
  explicit Candidate(const gmfg::Sizes& sizes)
      : policy(sizes.policy(), 1 / static_cast<double>(sizes.actions)),
        population(sizes.population()),
        neighbourhood(sizes.neighbourhood_size()) {}

  void respond(const gmfg::Host& host, const gmfg::Place& at, gmfg::Tile<const double> q,
               double temperature) {
    host.softmax(q.actions, q.columns(), q.data, temperature, policy.tile(at.block, at.time).data);
  }
  // Only a stationary population moves in a given neighbourhood, and restarts.
  void follow(const gmfg::Run& run, gmfg::Input moved_in = {}, double restart = 0) {
    if (!run.sizes().stationary()) return run.oracle().forward({policy, population, neighbourhood});
    run.oracle().forward({policy, population, neighbourhood, moved_in, restart});
  }
  double exploitability(const gmfg::Run& run) const {
    return run.oracle().exploitability(policy, population, neighbourhood);
  }
};

// All methods measure their errors as exploitability, and take their scale from `gain`.
struct Incumbent {
  double gain = 0;  // what a best response gains over a policy that knows nothing
  double best = HUGE_VAL;

  // The gain in one step, which is the scale of the differences between actions.
  double step_gain(const gmfg::Sizes& sizes) const {
    return gain * (sizes.stationary() ? 1 - sizes.discount : 1.0 / sizes.horizon);
  }

  // Publishes only what beats the best so far. The host allows that once in an iteration.
  void offer(const gmfg::Run& run, const Candidate& candidate, double error) {
    if (error >= best) return;
    best = error;
    run.publish_policy(candidate.policy);
    run.publish_population(candidate.population);
  }
};

inline double largest_difference(gmfg::Input first, gmfg::Input second) {
  double largest = 0;
  for (size_t i = 0; i < first.size(); ++i) largest = std::max(largest, std::abs(first[i] - second[i]));
  return largest;
}
