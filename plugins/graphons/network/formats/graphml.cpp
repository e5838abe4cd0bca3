// GraphML. igraph numbers its nodes n0, n1, ..., and keeps their names in the attribute `name`. Cytoscape has
// them there too, beside its numbers, and yEd keeps them among the shapes that it draws.
#include "formats/formats.hpp"
#include "formats/xml.hpp"

namespace readers {
namespace {

std::string_view without_prefix(pugi::xml_node element) {
  const std::string_view name = element.name();
  return name.substr(name.find(':') + 1);
}

// The text of a label of yEd or of yEd Live; empty for any other element.
std::string_view label_text(pugi::xml_node element) {
  const std::string_view name = without_prefix(element);
  if (name == "Label") return trimmed(element.attribute("Text").value());
  return name == "NodeLabel" || name == "EdgeLabel" || name == "Label.Text" ? trimmed(element.child_value())
                                                                            : "";
}

class GraphMl {
 public:
  explicit GraphMl(std::string_view text) : file_(text, "graphml"), records_(file_.records) {}

  void read(Reading& reading) {
    read_keys();
    records_.directed = lower_case(file_.graph.attribute("edgedefault").value()) == "directed";
    // A list in place of recursion, so that no nesting can overflow the stack.
    graphs_.push_back(file_.graph);
    for (size_t next = 0; next < graphs_.size(); ++next) read_graph(graphs_[next]);
    if (!in_edge_.empty())
      reading.warnings.push_back(
          at_line(records_.line_at(XmlGraph::offset(in_edge_)), "a graph nested in an edge was left out"));
    const bool labelled = records_.editor != Records::none && reading.settings.editor_labels != false;
    const Naming::Use use = labelled ? Naming::editor_labels : Naming::aliases;
    records_.namings = {{"name", numbered_ ? Naming::names_in_order_of_ids : use}, {"label", use}};
    read_records(records_, reading);
  }

 private:
  using Keys = std::unordered_map<std::string_view, std::string_view>;

  // NetworkX declares one key for each type, so several may share a name.
  void read_keys() {
    for (const pugi::xml_node key : file_.root.children("key")) {
      const std::string_view scope = key.attribute("for").as_string("all"), id = key.attribute("id").value();
      const Attribute usual{key.attribute("attr.name").as_string(key.attribute("id").value()),
                            key.child_value("default")};
      if (usual.name == "SUID" && records_.editor == Records::none) records_.editor = Records::cytoscape;
      if (!key.attribute("yfiles.type").empty() || usual.name == "NodeLabels") records_.editor = Records::yed;
      for (const bool nodes : {true, false}) {
        if (scope != "all" && scope != (nodes ? "node" : "edge")) continue;
        (nodes ? node_keys_ : edge_keys_)[id] = usual.name;
        if (!usual.value.empty()) (nodes ? records_.node_defaults : records_.edge_defaults).push_back(usual);
      }
    }
  }

  void read_graph(pugi::xml_node graph) {
    file_.refuse(graph.child("hyperedge"), "hyperedges are not supported");
    for (const pugi::xml_node node : graph.children("node")) {
      const std::string number = "n" + std::to_string(records_.nodes.size());
      Record& record = records_.nodes.emplace_back(record_of(node, node_keys_));
      numbered_ = numbered_ && record.id == number;
      record.is_group = !node.child("graph").empty();
      if (record.is_group) graphs_.push_back(node.child("graph"));
    }
    const pugi::xml_attribute usual = graph.attribute("edgedefault");
    for (const pugi::xml_node edge : graph.children("edge")) {
      Record& record = records_.edges.emplace_back(record_of(edge, edge_keys_));
      if (graph != file_.graph && !usual.empty()) record.directed = lower_case(usual.value()) == "directed";
      if (const auto directed = edge.attribute("directed")) record.directed = directed.as_bool();
      // GraphML has no such attribute, but it can mean nothing else.
      if (const auto weight = edge.attribute("weight"))
        record.attributes.push_back({"weight", weight.value()});
      if (!in_edge_) in_edge_ = edge.child("graph");
    }
  }

  Record record_of(pugi::xml_node element, const Keys& keys) {
    Record record = XmlGraph::record_of(element);
    for (const pugi::xml_node data : element.children("data")) {
      const std::string_view id = data.attribute("key").value();
      const auto key = keys.find(id);
      record.attributes.push_back({key != keys.end() ? key->second : id, data.child_value()});
    }
    if (records_.editor == Records::yed) read_drawing(element, record);
    return record;
  }

  // The drawn label comes last, so an attribute of the user's own that is called `label` hides it.
  void read_drawing(pugi::xml_node element, Record& record) {
    for (const pugi::xml_node data : element.children("data")) {
      if (const auto label = data.find_node([](pugi::xml_node part) { return !label_text(part).empty(); })) {
        std::string& text = labels_.emplace_back(label_text(label));
        std::ranges::replace(text, '\n', ' ');
        record.attributes.push_back({"label", text});
      }
      if (const auto arrows =
              data.find_node([](pugi::xml_node part) { return without_prefix(part) == "Arrows"; })) {
        const auto has = [&](const char* end) {
          return std::string_view(arrows.attribute(end).as_string("none")) != "none";
        };
        record.drawn = true;
        record.source_arrow = has("source");
        record.target_arrow = has("target");
      }
    }
  }

  XmlGraph file_;
  Records& records_;
  Keys node_keys_, edge_keys_;
  std::vector<pugi::xml_node> graphs_;
  std::deque<std::string> labels_;
  pugi::xml_node in_edge_;  // the first graph that is nested in an edge
  bool numbered_ = true;    // as by igraph
};

}  // namespace

void read_graphml(std::string_view text, Reading& reading) { GraphMl(text).read(reading); }

}  // namespace readers
