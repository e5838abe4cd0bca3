// GraphML. igraph numbers its nodes n0, n1, ..., and keeps their names in the attribute `name`.
#include "formats/formats.hpp"
#include "formats/xml.hpp"

namespace readers {

void read_graphml(std::string_view text, Reading& reading) {
  XmlGraph file(text, "graphml");
  Records& records = file.records;
  file.refuse(file.graph.child("hyperedge"), "hyperedges are not supported");

  // NetworkX declares one key for each type, so several may share a name.
  std::unordered_map<std::string_view, std::string_view> node_keys, edge_keys;
  for (const pugi::xml_node key : file.root.children("key")) {
    const std::string_view scope = key.attribute("for").as_string("all"), id = key.attribute("id").value();
    const Attribute usual{key.attribute("attr.name").as_string(key.attribute("id").value()),
                          key.child_value("default")};
    for (const bool nodes : {true, false}) {
      if (scope != "all" && scope != (nodes ? "node" : "edge")) continue;
      (nodes ? node_keys : edge_keys)[id] = usual.name;
      if (!usual.value.empty()) (nodes ? records.node_defaults : records.edge_defaults).push_back(usual);
    }
  }
  const auto record_of = [](pugi::xml_node element, const auto& keys) {
    Record record = XmlGraph::record_of(element);
    for (const pugi::xml_node data : element.children("data")) {
      const std::string_view id = data.attribute("key").value();
      const auto key = keys.find(id);
      record.attributes.push_back({key != keys.end() ? key->second : id, data.child_value()});
    }
    return record;
  };

  bool numbered = true;
  for (const pugi::xml_node node : file.graph.children("node")) {
    file.refuse(node.child("graph"), "nested graphs are not supported");
    const std::string number = "n" + std::to_string(records.nodes.size());
    numbered = records.nodes.emplace_back(record_of(node, node_keys)).id == number && numbered;
  }
  pugi::xml_node nested;
  for (const pugi::xml_node edge : file.graph.children("edge")) {
    Record& record = records.edges.emplace_back(record_of(edge, edge_keys));
    if (const auto directed = edge.attribute("directed")) record.directed = directed.as_bool();
    // GraphML has no such attribute, but it can mean nothing else.
    if (const auto weight = edge.attribute("weight")) record.attributes.push_back({"weight", weight.value()});
    if (!nested) nested = edge.child("graph");
  }
  if (!nested.empty())
    reading.warnings.push_back(
        at_line(records.line_at(XmlGraph::offset(nested)), "a graph nested in an edge was left out"));
  records.directed = lower_case(file.graph.attribute("edgedefault").value()) == "directed";
  records.namings = {{"name", numbered ? Naming::names_in_order_of_ids : Naming::aliases},
                     {"label", Naming::aliases}};
  read_records(records, reading);
}

}  // namespace readers
