#include "grouping.hpp"

#include <algorithm>
#include <numeric>

#include "lookalikes.hpp"

namespace readers {

Grouping group_by_degree(const Graph& graph, size_t classes) {
  const size_t nodes = graph.ids.size();
  std::vector<double> degrees(nodes);
  // As floats, so that rounding does not order nodes of equal degree.
  for (size_t node = 0; node < nodes; ++node) degrees[node] = static_cast<float>(graph.weights.sum(node));
  std::vector<uint32_t> order(nodes), class_of(nodes);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](uint32_t node) { return degrees[node]; });
  for (size_t place = 0; place < nodes; ++place)
    class_of[order[place]] = static_cast<uint32_t>(place * classes / nodes);
  return {std::move(class_of), {}};
}

Grouping group_by_names(const std::vector<std::string>& groups, Reading& reading) {
  constexpr size_t most_listed = 20;
  Reading distinct(reading.settings);
  Grouping grouping;
  for (const std::string& group : groups) grouping.class_of.push_back(distinct.node(group));
  std::vector<uint32_t> rank(distinct.ids.size());
  std::string listed;
  for (const uint32_t group : natural_order(distinct.ids)) {
    const std::string& name = distinct.ids[group];
    if (grouping.names.size() < most_listed) listed += (listed.empty() ? "" : ", ") + shown(name);
    if (means_missing(name))
      reading.warnings.push_back(shown(name) + " counts as a group, although it may mean a missing one");
    rank[group] = static_cast<uint32_t>(grouping.names.size());
    grouping.names.push_back(name);
  }
  for (uint32_t& group : grouping.class_of) group = rank[group];
  warn_of_lookalikes(distinct.ids, "groups", reading);
  reading.notes.push_back(std::to_string(rank.size()) + " groups, as classes in this order: " + listed +
                          (rank.size() > most_listed ? ", ..." : ""));
  return grouping;
}

}  // namespace readers
