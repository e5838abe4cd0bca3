// Reading another party's tables, whichever release of the ABI they were built against.
#pragma once

#include <gmfg/abi.h>

#include <algorithm>
#include <cstring>

namespace gmfg {

// A copy of a struct that starts with its size. Members that the other side lacks are zero, and so is
// everything if there is no struct.
template <class Table>
Table read_sized(const void* source) {
  Table table{};
  if (source == nullptr) return table;
  uint32_t size = 0;
  std::memcpy(&size, source, sizeof size);
  std::memcpy(&table, source, std::min<size_t>(size, sizeof table));
  return table;
}

// A zeroed struct with its size filled in.
template <class Table>
constexpr Table sized() {
  Table table{};
  table.size = sizeof table;
  return table;
}

// A live plugin that belongs to someone else.
struct Handle {
  void* self = nullptr;
  gmfg_table_function lookup = nullptr;

  template <class Table>
  Table table(const char* name) const {
    return read_sized<Table>(lookup(self, name));
  }
};

}  // namespace gmfg
