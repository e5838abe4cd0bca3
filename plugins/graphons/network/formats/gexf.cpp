// GEXF, Gephi's own format. An edge without a weight has 1, and a mutual edge is undirected.
#include "formats/formats.hpp"
#include "formats/xml.hpp"

namespace readers {
namespace {

using Titles = std::unordered_map<std::string_view, std::string_view>;

Titles declared_attributes(pugi::xml_node graph, std::string_view kind, std::vector<Attribute>& defaults) {
  Titles titles;
  for (const pugi::xml_node list : graph.children("attributes")) {
    if (list.attribute("class").value() != kind) continue;
    for (const pugi::xml_node attribute : list.children("attribute")) {
      const Attribute usual{attribute.attribute("title").value(), attribute.child_value("default")};
      titles[attribute.attribute("id").value()] = usual.name;
      if (!usual.value.empty()) defaults.push_back(usual);
    }
  }
  return titles;
}

bool is_timed(pugi::xml_node element) {
  return !element.child("spells").empty() ||
         std::any_of(element.attributes_begin(), element.attributes_end(), [](pugi::xml_attribute attribute) {
           return among(attribute.name(), " start end startopen endopen timestamp timestamps intervals ");
         });
}

}  // namespace

void read_gexf(std::string_view text, Reading& reading) {
  XmlGraph file(text, "gexf");
  Records& records = file.records;
  bool timed = false, weighted = false;
  const auto record_of = [&](pugi::xml_node element, const Titles& titles) {
    Record record = XmlGraph::record_of(element);
    timed = timed || is_timed(element);
    for (const char* name : {"label", "weight"}) {
      if (const auto attribute = element.attribute(name))
        record.attributes.push_back({name, attribute.value()});
    }
    for (const pugi::xml_node value : element.child("attvalues").children("attvalue")) {
      const std::string_view id = value.attribute("for").as_string(value.attribute("id").value());
      const auto title = titles.find(id);
      timed = timed || is_timed(value);
      if (!is_timed(value))
        record.attributes.push_back(
            {title != titles.end() ? title->second : id, value.attribute("value").value()});
    }
    return record;
  };

  const Titles node_titles = declared_attributes(file.graph, "node", records.node_defaults),
               edge_titles = declared_attributes(file.graph, "edge", records.edge_defaults);
  for (const pugi::xml_node list : file.graph.children()) {
    for (const pugi::xml_node node : list.children("node")) {
      file.refuse(node.child("nodes").child("node"), "nested nodes are not supported");
      records.nodes.push_back(record_of(node, node_titles));
    }
    for (const pugi::xml_node edge : list.children("edge")) {
      Record& record = records.edges.emplace_back(record_of(edge, edge_titles));
      if (const auto type = edge.attribute("type")) record.directed = lower_case(type.value()) == "directed";
      weighted = weighted || !edge.attribute("weight").empty();
    }
  }
  if (weighted) records.edge_defaults.push_back({"weight", "1"});
  if (timed) {
    reading.warnings.emplace_back(
        "it changes over time, which is ignored: every edge counts throughout, without the attributes that "
        "change. "
        "For a changing network, put one file for each period in a `sequence`");
  }
  records.directed = lower_case(file.graph.attribute("defaultedgetype").value()) == "directed";
  records.namings = {{"label", Naming::names}};
  read_records(records, reading);
}

}  // namespace readers
