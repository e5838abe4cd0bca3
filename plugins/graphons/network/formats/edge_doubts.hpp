// Signs that an edge list which could be read was not meant that way.
#pragma once

#include "formats/edge_columns.hpp"

namespace readers {

// After the edges are read: warns, or refuses with the key that settles the doubt.
void raise_doubts(const Table& table, const EdgeColumns& columns, const Banner& banner, Reading& reading);

}  // namespace readers
