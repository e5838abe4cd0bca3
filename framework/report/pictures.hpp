// The data of the pictures that fit a game. Each is null where it does not apply, and adds in words what it
// left out.
#pragma once

#include "results/solution.hpp"

namespace gmfg::core {

// {cells: [[row, column, floor]], times, crowds: [{name, values: [time][cell]}]}
Json floor_plan_of(const Solution& run, std::vector<std::string>& omissions);
// {ids, links, groups?, times, figures: [{name, values: [time][node], or one row for all times}]}
Json network_of(const Solution& run, std::vector<std::string>& omissions);

}  // namespace gmfg::core
