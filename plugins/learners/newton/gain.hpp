// The scale of a game's rewards, from which every method takes its own: see Incumbent::gain.
#pragma once

#include "candidate.hpp"

// Measures the uniform policy, which `room` must hold, and a warm start. Unless the start is warm, `room` is
// left with the uniform policy's population.
inline Incumbent first_incumbent(const gmfg::Run& run, Candidate& room) {
  const bool stationary = run.sizes().stationary();
  room.follow(run, {}, first_restart);
  Incumbent incumbent{.gain = room.exploitability(run)};
  if (run.warm()) {
    std::ranges::copy(run.policy(), room.policy.data());
    room.follow(run, run.neighbourhood());
    incumbent.best = room.exploitability(run);
    incumbent.gain = std::max(incumbent.gain, incumbent.best);
    if (stationary) incumbent.best += incumbent.gain * largest_difference(room.population, run.population());
  } else if (!stationary) {
    incumbent.best = incumbent.gain;
  }
  if (incumbent.gain <= 0) incumbent.gain = 1;
  return incumbent;
}

// A huge penalty on some actions makes the uniform policy lose far more than the game is about. A soft
// response, at a temperature well below the penalty, avoids them and is still nearly uniform on the others.
inline double gain_without_penalties(const gmfg::Host& host, const gmfg::Run& run, gmfg::Input neighbourhood,
                                     const Incumbent& incumbent, Candidate& room) {
  constexpr double softness = 0.02;     // of the gain in a step
  constexpr double least_share = 0.01;  // of the value, in case that response happens to be an equilibrium
  constexpr double dwarfed = 0.01;      // a smaller fall of the gain may be the game's own
  const gmfg::Sizes& sizes = run.sizes();
  gmfg::Field values(sizes.population());
  run.oracle().backward({.neighbourhood = neighbourhood, .values = values},
                        [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
                          room.respond(host, at, q, softness * incumbent.step_gain(sizes));
                        });
  double value = 0;
  for (size_t i = 0; i < run.initial().size(); ++i)
    value += run.initial()[i] * std::abs(values[i]) / static_cast<double>(sizes.classes);
  room.follow(run, neighbourhood, first_restart);
  const double gain = std::max(room.exploitability(run), least_share * value);
  return gain > 0 && gain < dwarfed * incumbent.gain ? gain : incumbent.gain;
}
