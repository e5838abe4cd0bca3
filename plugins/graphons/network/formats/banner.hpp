// What KONECT and SNAP say about an edge list in the comments at its top.
#pragma once

#include <array>

#include "tables/table.hpp"

namespace readers {

struct Banner {
  bool present = false;
  bool konect = false;  // whose columns are source, target, weight and time
  bool directed = false;
  bool bipartite = false;         // each side counts its nodes from 1
  size_t edges = 0;               // as announced
  std::array<size_t, 2> sides{};  // their announced numbers of nodes
};

Banner banner_of(const Table& table);

}  // namespace readers
