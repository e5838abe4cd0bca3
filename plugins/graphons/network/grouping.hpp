// Which class each node belongs to.
#pragma once

#include "graph.hpp"

namespace readers {

struct Grouping {
  std::vector<uint32_t> class_of;
  std::vector<std::string> names;  // of the classes, or none
};

// Classes of nearly equal size, the nodes with the greatest sum of weights first.
Grouping group_by_degree(const Graph& graph, size_t classes);
// From the name of each node's group. The classes follow the natural order of these names.
Grouping group_by_names(const std::vector<std::string>& groups, Reading& reading);

// The name of each node's group, from a table with a row for each node.
std::vector<std::string> groups_in_table(const Graph& graph, std::string bytes, Reading& reading);

}  // namespace readers
