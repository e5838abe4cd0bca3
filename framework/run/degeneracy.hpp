// Answers that meet their equations, and yet are seldom the ones that the user means.
#pragma once

#include <string>
#include <vector>

#include "answer/measures.hpp"

namespace gmfg::core {

// Of a stationary answer: its own neighbourhood leaves everybody a single legal action, as in an economy
// without capital. Such an answer is an equilibrium whatever the rewards are.
bool leaves_no_choice(Engine& engine, const Answer& answer);

// A warning for the first state with agents in which a point lies outside its bounds.
std::optional<std::string> action_outside_bounds(Engine& engine, const Answer& answer);

// A warning for an answer that leaves no choice, for a chain with several closed classes, and for mass on a
// truncation.
std::vector<std::string> degeneracies_of(Engine& engine, const Answer& answer, const Measures& measures);

}  // namespace gmfg::core
