// How the labels from 0 to 1 are divided into classes.
#pragma once

#include <gmfg/graphon.hpp>

namespace gmfg::core {

struct Division {
  std::vector<double> edges{0}, labels, shares;
  std::vector<std::string> names;  // one for each class, or none
  bool equal = true;
};

// How a number of equal classes would lie on the groups.
enum class Fit : uint8_t { too_few, straddling, aligned };
Fit fit_of_equal_classes(size_t classes, const LabelGroups& groups);

Division equal_division(size_t classes);
// Classes as wide as their shares of the nodes, and named after their group or their only node.
Division division_by_nodes(const Nodes& nodes, const LabelGroups& groups);
// No class straddles the edge of a group, and the widest is as narrow as that allows. Classes are equal if
// that serves, and also if they are too few. Checkpoints rely on this rule, so it must not change.
Division division_by_groups(size_t classes, const LabelGroups& groups);

// Leaves out the groups that are too narrow to hold a label, and returns how many there were.
size_t drop_empty_groups(LabelGroups& groups);

}  // namespace gmfg::core
