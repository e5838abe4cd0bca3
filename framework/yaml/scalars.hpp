// Numbers, flags, words and paths from Nodes, in any locale. Each fails at the node with what it expected.
#pragma once

#include <cmath>
#include <cstdint>

#include "yaml/node.hpp"

namespace gmfg::core {

struct Range {
  double least = -HUGE_VAL, greatest = HUGE_VAL;
  bool excludes_least = false, excludes_greatest = false;

  bool contains(double number) const;
  std::string words() const;  // such as "from 0 to 1"; empty if unbounded
};

bool read_flag(const Node& node);
int64_t read_integer(const Node& node, const Range& range = {});
double read_real(const Node& node, const Range& range = {});
const std::string& read_text(const Node& node);
// One of the words, in any letter case.
std::string read_choice(const Node& node, const std::vector<std::string>& choices);
// Absolute; it need not exist.
std::filesystem::path read_path(const Node& node);

// A value in its usual spelling, standing where `place` does.
Node integer_node(const Node& place, int64_t value);
Node real_node(const Node& place, double value);
Node word_node(const Node& place, const std::string& word);
Node path_node(const Node& place, const std::filesystem::path& path);

}  // namespace gmfg::core
