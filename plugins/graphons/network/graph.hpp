// A network in its settled form, which does not depend on how its file ordered nodes and edges.
#pragma once

#include "reading.hpp"

namespace readers {

// A sparse matrix in compressed rows, each sorted by column.
struct Rows {
  std::vector<size_t> starts;
  std::vector<uint32_t> columns;
  std::vector<double> values;

  Rows() = default;
  // Repeated entries add up, and zeros are left out.
  Rows(size_t rows, const std::vector<Edge>& entries);

  size_t size() const { return starts.size() - 1; }
  double at(size_t row, size_t column) const;
  double sum(size_t row) const;
};

struct Graph {
  std::vector<std::string> ids;
  std::vector<std::string> aliases, groups;  // as in Reading
  bool aliases_first = false;
  Rows weights;  // row i: what node i feels
};

// The order of these names: by value if all are numbers, otherwise by their bytes. The last `sorted`
// of them are in that order already.
std::vector<uint32_t> natural_order(const std::deque<std::string>& names, size_t sorted = 0);

// Adds what the user should know to the reading's notes and warnings.
Graph settle(Reading& reading, bool keep_self_loops, const std::string& normalize);

}  // namespace readers
