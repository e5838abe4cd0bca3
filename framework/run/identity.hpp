// What must stay the same for a stored run to be continued or reused.
#pragma once

#include "run/plan.hpp"
#include "support/json.hpp"

namespace gmfg::core {

// The settings that shape the results, by key path. An input file counts by its content, not by its name.
Json identity_of(const Plan& plan);

// The first setting in which the plan differs from a stored identity, in words. The host's keys may change
// from stage `open_stage` on. A key that a later release added counts only if the user set it.
std::optional<std::string> first_change(const Json& stored, const Plan& plan, size_t open_stage);

// The first setting of the game, the graphons, the horizon or the discount in which it differs, in words.
std::optional<std::string> other_problem(const Json& stored, const Plan& plan);

// Whether a stored identity has the same game and graphon as this one, parameters included.
bool same_dynamics(const Json& stored, const Json& identity);

}  // namespace gmfg::core
