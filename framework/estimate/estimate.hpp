// The value and exploitability of an answer, from fresh samples alone. It assumes nothing of the game's form,
// and takes nothing from the learner but the answer. docs/samples.md has the method.
#pragma once

#include "answer/answer.hpp"

namespace gmfg::core {

constexpr double estimate_confidence = 0.95;

struct Interval {
  double estimate, low, high;
};

struct Estimate {
  Interval value, exploitability;
  int64_t samples;
  int64_t draws;  // of each pair in a class at one time; a chance far below 1 / draws goes unseen
};

// The least budget, which draws once for each pair, class and time in each pass of each fold.
double least_estimate_samples(const Sizes& sizes);
Estimate estimate_measures(Engine& engine, const Answer& answer, double budget, uint64_t seed);

}  // namespace gmfg::core
