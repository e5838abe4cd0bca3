// Which class each node belongs to.
#pragma once

#include "graph.hpp"

namespace network {

// Classes of nearly equal size, the nodes with the greatest sum of weights first.
std::vector<uint32_t> group_by_degree(const Graph& graph, size_t classes);
// From rows `id group`. The classes follow the natural order of the groups' names.
std::vector<uint32_t> group_by_file(const Graph& graph, std::string bytes, Reading& reading);

}  // namespace network
