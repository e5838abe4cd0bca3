// Where the edges of an edge list start, and what each column means.
#pragma once

#include "formats/banner.hpp"
#include "tables/headers.hpp"

namespace readers {

struct EdgeColumns {
  std::optional<Row> header;
  size_t first = 0;  // the row of the first edge
  Roles roles;
  bool named = false;  // by the header, or by a comment in its place
};

// Refuses where the file allows two readings.
EdgeColumns find_columns(const Table& table, const Banner& banner, Reading& reading);

}  // namespace readers
