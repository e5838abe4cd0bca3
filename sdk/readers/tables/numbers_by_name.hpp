// One column of numbers, from a table with a row for each node or for each class.
#pragma once

#include "reading.hpp"

namespace readers {

struct NumbersByName {
  bool of_nodes;
  std::vector<double> numbers;  // for each node, or for each name of a class
  std::vector<size_t> lines;
};

// Either list holds each name once, and `nodes` may be empty. The column is `settings.group_column`, or the
// only one beside the names.
NumbersByName numbers_by_name(std::string bytes, const std::vector<std::string>& nodes,
                              const std::vector<std::string>& classes, Reading& reading);

}  // namespace readers
