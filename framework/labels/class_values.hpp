// The values, for each class, of the game's parameters that differ between classes.
#pragma once

#include <gmfg/graphon.hpp>

#include "config/by_class.hpp"
#include "labels/division.hpp"
#include "support/console.hpp"

namespace gmfg::core {

// One parameter's value for each class. Each Node has the parameter's name as its key.
using ClassValues = std::vector<Node>;

// `nodes` is null unless the classes are those of a network.
ClassValues class_values(const Node& value, const gmfg_parameter& parameter, const Division& division,
                         const Nodes* nodes, Console& console);

}  // namespace gmfg::core
