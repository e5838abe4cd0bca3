#include "formats/records.hpp"

#include <map>
#include <unordered_set>
#include <utility>

#include "formats/drawings.hpp"
#include "tables/numerals.hpp"

namespace readers {
namespace {

// The attribute of every node, or nothing if one lacks it or two share a value.
std::deque<std::string> distinct_values(const Records& records, std::string_view attribute) {
  std::unordered_set<std::string_view> seen;
  std::deque<std::string> values;
  for (const Record& node : records.nodes) {
    const std::string_view value = value_of(node, {}, attribute);
    if (value.empty() || !seen.insert(value).second) return {};
    values.emplace_back(value);
  }
  return values;
}

// An editor shows nothing but the labels, so its user does not expect the ids.
void tell_of_unused_labels(const Records& records, Reading& reading) {
  for (const Naming& naming : records.namings) {
    const auto label = [&](const Record& node) { return value_of(node, {}, naming.attribute); };
    if (naming.use == Naming::aliases || std::ranges::all_of(records.nodes, &std::string_view::empty, label))
      continue;
    std::unordered_set<std::string_view> seen;
    const auto node = std::ranges::find_if(records.nodes, [&](const Record& own) {
      return label(own).empty() || !seen.insert(label(own)).second;
    });
    const std::string cause =
        label(*node).empty()
            ? "the node " + shown(node->id) + " has no " + naming.attribute
            : std::string("the ") + naming.attribute + " " + shown(label(*node)) + " is repeated";
    return (records.editor == Records::none ? reading.notes : reading.warnings)
        .push_back("its nodes go by their ids, for " + cause + "; `node_names: id` asks for that");
  }
}

void name_nodes(const Records& records, Reading& reading) {
  std::deque<std::string> names, aliases;
  for (const Record& node : records.nodes) names.emplace_back(node.id);
  if (const auto& chosen = reading.settings.node_names; chosen && *chosen != "id") {
    aliases = std::exchange(names, distinct_values(records, lower_case(*chosen)));
    if (names.size() != aliases.size())
      throw gmfg::BadInput("node_names",
                           "not every node has a value of its own for the attribute " + shown(*chosen));
  } else if (!chosen) {
    for (const Naming& naming : records.namings) {
      aliases = distinct_values(records, naming.attribute);
      if (aliases.empty()) continue;
      if (naming.use == Naming::aliases) break;
      names.swap(aliases);
      reading.order_by_aliases = naming.use != Naming::names;
      reading.aliases_first = naming.use == Naming::editor_labels;
      reading.notes.push_back("its nodes go by their attribute " + shown(naming.attribute));
      break;
    }
    if (aliases.empty()) tell_of_unused_labels(records, reading);
  }
  for (const std::string& name : names) reading.node(name);
  reading.aliases = std::move(aliases);
}

void group_nodes(const Records& records, const std::string& attribute, Reading& reading) {
  for (const Record& node : records.nodes) {
    const std::string_view group = trimmed(value_of(node, records.node_defaults, lower_case(attribute)));
    if (group.empty())
      records.fail(node.offset, "the node " + shown(node.id) + " has no attribute " + shown(attribute) +
                                    " for `group_column`");
    reading.groups.emplace_back(group);
  }
}

// Which attribute of the edges is the weight, in lower case; none if they all count as 1.
std::optional<std::string> weight_attribute(const Records& records, Reading& reading) {
  const auto& chosen = reading.settings.weight;
  if (chosen == "none") return {};
  struct Values {
    bool numbers = false, words = false;
  };
  std::map<std::string, Values> found;
  const auto survey = [&](const std::vector<Attribute>& attributes) {
    for (const Attribute& attribute : attributes) {
      const std::string_view value = trimmed(attribute.value);
      Values& values = found[lower_case(attribute.name)];
      if (to_number(value)) {
        values.numbers = true;
      } else if (!value.empty() && !means_missing(value)) {
        values.words = true;
        values.numbers =
            values.numbers || is_numeral(value);  // with a decimal comma, which earns the warning
      }
    }
  };
  survey(records.edge_defaults);
  for (const Record& edge : records.edges) survey(edge.attributes);
  if (std::string wanted = lower_case(chosen.value_or("weight")); found.contains(wanted)) return wanted;
  if (chosen && !records.edges.empty())
    throw gmfg::BadInput("weight", "its edges have no attribute " + shown(*chosen));
  if (found["value"].numbers && !found["value"].words) return "value";
  for (const auto& [name, values] : found) {
    if (!values.numbers || among(name, " id key label networkx_key suid root_index selected ") ||
        name == "edge id")
      continue;
    reading.warn_of_unused_weight(name);
    break;
  }
  return {};
}

double weight_of(const Records& records, const Record& edge, const std::string& attribute,
                 const Settings& settings) {
  const std::string_view text = trimmed(value_of(edge, records.edge_defaults, attribute));
  if (const double number = to_number(text).value_or(-1); number >= 0) return number;
  if (!text.empty() && !means_missing(text)) return to_weight(text, records.line_at(edge.offset));
  if (settings.missing_weight) return *settings.missing_weight;
  records.fail(edge.offset,
               "the weight is missing. `missing_weight: 1` fills the gaps as NetworkX does, and "
               "`weight: none` gives every edge the weight 1");
}

}  // namespace

std::string_view value_of(const Record& record, const std::vector<Attribute>& defaults,
                          std::string_view name) {
  for (const auto* attributes : {&record.attributes, &defaults}) {
    for (const Attribute& attribute : *attributes) {
      if (attribute.name.size() == name.size() && lower_case(attribute.name) == name) return attribute.value;
    }
  }
  return {};
}

void read_records(Records& records, Reading& reading) {
  drop_groups(records, reading);
  std::unordered_map<std::string_view, uint32_t> by_id;
  for (const Record& node : records.nodes) {
    if (node.id.empty()) records.fail(node.offset, "this node's id is missing");
    if (!by_id.emplace(node.id, by_id.size()).second)
      records.fail(node.offset, "the id " + shown(node.id) + " is repeated");
  }
  name_nodes(records, reading);
  if (reading.settings.group_column) group_nodes(records, *reading.settings.group_column, reading);
  const auto weight = weight_attribute(records, reading);
  std::vector<bool> directions;
  bool says_direction = records.directed.has_value();
  for (const Record& edge : records.edges) {
    const auto end = [&](std::string_view id, const char* which) {
      const auto node = by_id.find(id);
      if (node != by_id.end()) return node->second;
      records.fail(edge.offset, id.empty() ? std::string("this edge's ") + which + " is missing"
                                           : "there is no node " + shown(id));
    };
    reading.edges.push_back({end(edge.source, "source"), end(edge.target, "target"),
                             weight ? weight_of(records, edge, *weight, reading.settings) : 1});
    directions.push_back(edge.directed.value_or(records.directed.value_or(false)));
    says_direction = says_direction || edge.directed;
  }
  if (records.editor == Records::yed) {
    doubt_arrows(records, directions, reading);
    doubt_edge_labels(records, reading);
  }
  if (says_direction && !directions.empty()) reading.set_directions(directions);
}

}  // namespace readers
