#include "formats/drawings.hpp"

#include <unordered_set>

namespace readers {

void drop_groups(Records& records, Reading& reading) {
  if (std::ranges::none_of(records.nodes, &Record::is_group)) return;
  std::unordered_set<std::string_view> ends;
  for (const Record& edge : records.edges) ends.insert({edge.source, edge.target});
  const size_t dropped = std::erase_if(
      records.nodes, [&](const Record& node) { return node.is_group && !ends.contains(node.id); });
  if (dropped > 0)
    reading.notes.push_back(dropped == 1
                                ? "1 group is no node; its members are"
                                : std::to_string(dropped) + " groups are no nodes; their members are");
  if (const auto kept = std::ranges::find_if(records.nodes, &Record::is_group); kept != records.nodes.end()) {
    reading.warnings.push_back(
        at_line(records.line_at(kept->offset), "an edge ends at the group " + shown(kept->id) +
                                                   ", which therefore counts as a node beside its members"));
  }
}

void doubt_arrows(const Records& records, const std::vector<bool>& directions, Reading& reading) {
  if (reading.settings.directed == false) return;
  size_t undirected = 0, reversed = 0, directed = 0;
  for (size_t index = 0; index < records.edges.size(); ++index) {
    const Record& edge = records.edges[index];
    if (!edge.drawn) continue;
    const bool one_way = edge.source_arrow != edge.target_arrow;
    undirected += directions[index] && !one_way ? 1 : 0;
    reversed += directions[index] && one_way && edge.source_arrow ? 1 : 0;
    directed += !directions[index] && one_way ? 1 : 0;
  }
  const auto warn = [&](size_t count, const char* what) {
    if (count > 0)
      reading.warnings.push_back("yEd's arrows are not read: " + std::to_string(count) + " of its edges " +
                                 what);
  };
  if (!reading.settings.directed)
    warn(undirected,
         "have no arrow or two, but count as directed. Set `directed` to false, or to true if that is meant");
  warn(reversed,
       "have their arrow at the source, but count from the source to the target. Reverse them in yEd");
  warn(directed, "have one arrow, but the file says that they have no direction");
}

void doubt_edge_labels(const Records& records, Reading& reading) {
  if (reading.settings.weight) return;
  for (size_t index = 0; index < records.edges.size(); ++index) {
    const std::string_view label = trimmed(value_of(records.edges[index], {}, "label"));
    if (label.empty() || to_number(label) == reading.edges[index].weight) continue;
    return reading.warnings.push_back("the edge labels, such as " + shown(label) +
                                      ", are not read; `weight: label` takes them as the weights, and "
                                      "`weight: none` gives every edge the weight 1");
  }
}

}  // namespace readers
