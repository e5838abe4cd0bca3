// The cells of a sweep: the product of the lists under `sweep:`, the last key running fastest.
#pragma once

#include "yaml/node.hpp"

namespace gmfg::core {

struct Cell {
  Node configuration;
  std::vector<std::string> labels;  // its value for each key, as text
  std::string folder;               // depends on those alone, so it survives when the grid grows
};

class Grid {
 public:
  explicit Grid(Node root);

  const std::vector<std::string>& keys() const { return keys_; }
  size_t size() const { return size_; }
  Cell cell(size_t index) const;

 private:
  Node base_;
  std::vector<Node> axes_;
  std::vector<std::string> keys_;
  size_t size_ = 1;
};

}  // namespace gmfg::core
