// What a drawing shows beside its nodes and edges: groups, arrows and the labels of edges.
#pragma once

#include "formats/records.hpp"

namespace readers {

// A group is no node, unless an edge ends at it.
void drop_groups(Records& records, Reading& reading);

// yEd saves every edge as directed, whatever its arrows. `directions` has a flag for each edge, as it was
// read.
void doubt_arrows(const Records& records, const std::vector<bool>& directions, Reading& reading);
// After the edges are read, in the order of their records.
void doubt_edge_labels(const Records& records, Reading& reading);

}  // namespace readers
