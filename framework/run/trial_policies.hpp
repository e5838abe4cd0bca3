// The policies from which a search for equilibria or for optima starts.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/random.hpp>

namespace gmfg::core {

// Everybody always takes this action.
void fill_constant(size_t action, FieldSpan<double> policy);
// A pure policy in a few pieces: it may change at one time and at one label. A policy that is random in every
// entry would average out, and all such starts would bring about the same neighbourhood.
void fill_random(Random random, FieldSpan<double> policy);
// Probabilities that are random for each class, and the same at all times and in all states. From these a
// learner can reach equilibria that are mixed.
void fill_mixed(Random random, FieldSpan<double> policy);
// Number `index`, from 0, of so many. Up to a quarter are constant actions, evenly spaced. Of the others,
// every third is pure.
void fill_trial(size_t index, size_t count, uint64_t seed, FieldSpan<double> policy);

}  // namespace gmfg::core
