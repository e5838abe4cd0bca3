// An answer as users see it: with legal actions only, in the game's own numbering.
#pragma once

#include "answer/answer.hpp"

namespace gmfg::core {

// Makes the policy uniform on the actions that are legal in the neighbourhood of the population.
void spread_over_legal_actions(Engine& engine, Answer& answer);
// Moves the probability of illegal actions to their stand-ins, in the answer's own neighbourhood. What the
// policy induces stays the same, unless legality is circular.
void make_legal(Engine& engine, Answer& answer);
Answer made_legal(Engine& engine, Answer answer);

// From the slots to the game's own actions. Those without a slot get `fill`.
Field over_own_actions(const Problem& problem, Field slots, double fill);
// The legal policy over the game's own actions.
Field stored_policy(Engine& engine, const Answer& answer);
// The same for a Q, in which illegal actions get minus infinity.
Field stored_action_values(Engine& engine, const Answer& answer, Field q);
// What each pair pays under the prices of the answer's own neighbourhood. The last step also pays for the
// final state.
Field stored_tolls(Engine& engine, const Answer& answer);

}  // namespace gmfg::core
