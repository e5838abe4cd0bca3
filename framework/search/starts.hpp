// The policies from which a search for equilibria starts.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/random.hpp>

namespace gmfg::core {

// Everybody always takes this action.
void fill_constant(size_t action, FieldSpan<double> policy);
// A pure policy in a few pieces: it may change at one time and at one label. A policy that is random in every
// entry would average out, and all such starts would bring about the same neighbourhood.
void fill_random(Random random, FieldSpan<double> policy);

}  // namespace gmfg::core
