#include "grouping.hpp"

#include <algorithm>
#include <numeric>

#include "formats.hpp"

namespace network {

std::vector<uint32_t> group_by_degree(const Graph& graph, size_t classes) {
  const size_t nodes = graph.ids.size();
  std::vector<double> degrees(nodes);
  // As floats, so that rounding does not order nodes of equal degree.
  for (size_t node = 0; node < nodes; ++node) degrees[node] = static_cast<float>(graph.weights.sum(node));
  std::vector<uint32_t> order(nodes), class_of(nodes);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](uint32_t node) { return degrees[node]; });
  for (size_t place = 0; place < nodes; ++place)
    class_of[order[place]] = static_cast<uint32_t>(place * classes / nodes);
  return class_of;
}

std::vector<uint32_t> group_by_file(const Graph& graph, std::string bytes, Reading& reading) {
  constexpr uint32_t none = UINT32_MAX;
  std::unordered_map<std::string_view, uint32_t> nodes;
  for (const std::string& id : graph.ids) nodes.emplace(id, nodes.size());
  const Table table(text_of(std::move(bytes), reading), reading.settings);
  std::vector<uint32_t> class_of(nodes.size(), none);
  size_t strangers = 0;
  for (size_t index = 0; index < table.size(); ++index) {
    const Row row = table[index];
    const auto node = nodes.find(row[0]);
    if (node == nodes.end()) {
      strangers += reading.ids.empty() && !Table::numeric(row[0])
                       ? 0
                       : 1;  // above the first node: a title or a header
      continue;
    }
    if (row.size() != 2)
      fail_at(row.line, "expected an id and its group, found " + std::to_string(row.size()) + " fields");
    const uint32_t group = reading.node(row[1]);
    if (class_of[node->second] != none && class_of[node->second] != group)
      fail_at(row.line, "the node " + shown(row[0]) + " is in two groups");
    class_of[node->second] = group;
  }
  if (const auto missing = std::ranges::find(class_of, none); missing != class_of.end()) {
    throw gmfg::BadInput("its rows `id group` give no group for the node " +
                         shown(graph.ids[static_cast<size_t>(missing - class_of.begin())]));
  }
  if (strangers > 0)
    reading.warnings.push_back(std::to_string(strangers) +
                               " of its ids are not in the network, and were left out");

  std::vector<uint32_t> rank(reading.ids.size());
  std::string names;
  uint32_t place = 0;
  for (const uint32_t group : natural_order(reading.ids)) {
    if (place < 20) names += (place > 0 ? ", " : "") + shown(reading.ids[group]);
    rank[group] = place++;
  }
  reading.notes.push_back(std::to_string(place) + " groups, as classes in this order: " + names +
                          (place > 20 ? ", ..." : ""));
  for (uint32_t& group : class_of) group = rank[group];
  return class_of;
}

}  // namespace network
