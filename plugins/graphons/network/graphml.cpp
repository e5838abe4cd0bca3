// GraphML, through pugixml, which expands no entities that a file defines.
#include <algorithm>
#include <pugixml.hpp>

#include "formats.hpp"

namespace network {
namespace {

class GraphMl {
 public:
  GraphMl(std::string_view text, Reading& reading) : text_(text), reading_(reading) {}

  void read() {
    pugi::xml_document document;
    const auto parsed =
        document.load_buffer(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed)
      fail_at(line_at(parsed.offset), std::string("this is not valid XML: ") + parsed.description());
    const pugi::xml_node root = document.child("graphml"), graph = root.child("graph");
    if (!graph) throw gmfg::BadInput("it is XML, but has no <graph> inside <graphml>");
    if (const auto second = graph.next_sibling("graph")) fail(second, "only one graph is allowed");
    if (const auto hyperedge = graph.child("hyperedge")) fail(hyperedge, "hyperedges are not supported");
    find_weight(root);
    for (const pugi::xml_node node : graph.children("node")) {
      if (!node.child("graph").empty()) fail(node, "nested graphs are not supported");
      if (reading_.has_node(id(node, "id"))) fail(node, "the id " + shown(id(node, "id")) + " is repeated");
      reading_.node(id(node, "id"));
    }
    const bool usually = lower_case(graph.attribute("edgedefault").value()) == "directed";
    const auto is_directed = [&](pugi::xml_node edge) { return edge.attribute("directed").as_bool(usually); };
    const auto edges = graph.children("edge");
    reading_.directed = std::any_of(edges.begin(), edges.end(), is_directed);
    for (const pugi::xml_node edge : edges) {
      const Edge read{end(edge, "source"), end(edge, "target"), weight(edge)};
      reading_.edges.push_back(read);
      const bool among_directed = *reading_.directed && reading_.settings.directed != false;
      if (among_directed && !is_directed(edge) && read.source != read.target)
        reading_.edges.push_back({read.target, read.source, read.weight});
    }
  }

 private:
  size_t line_at(ptrdiff_t offset) const {
    return 1 + std::ranges::count(text_.substr(0, std::max<ptrdiff_t>(offset, 0)), '\n');
  }
  [[noreturn]] void fail(pugi::xml_node at, const std::string& cause) const {
    fail_at(line_at(at.offset_debug()), cause);
  }

  std::string_view id(pugi::xml_node element, const char* attribute) const {
    const std::string_view value = element.attribute(attribute).value();
    if (value.empty()) fail(element, std::string("the attribute ") + attribute + " is missing");
    return value;
  }

  uint32_t end(pugi::xml_node edge, const char* attribute) {
    if (!reading_.has_node(id(edge, attribute))) fail(edge, "there is no node " + shown(id(edge, attribute)));
    return reading_.node(id(edge, attribute));
  }

  // NetworkX declares one key for each type, so several may share a name.
  void find_weight(pugi::xml_node root) {
    std::vector<std::string> names;
    std::vector<pugi::xml_node> keys;
    for (const pugi::xml_node key : root.children("key")) {
      const std::string scope = key.attribute("for").as_string("all");
      const std::string name = key.attribute("attr.name").as_string(key.attribute("id").value());
      const bool text = std::string_view(key.attribute("attr.type").as_string("string")) == "string";
      if ((scope != "edge" && scope != "all") ||
          (text && lower_case(name) != lower_case(reading_.settings.weight.value_or("weight"))))
        continue;
      names.push_back(name);
      keys.push_back(key);
    }
    const auto chosen = weight_attribute(names, reading_);
    for (size_t i = 0; i < keys.size(); ++i) {
      if (names[i] != chosen) continue;
      weight_keys_.emplace_back(keys[i].attribute("id").value());
      if (!keys[i].child("default").empty()) default_weight_ = keys[i].child_value("default");
    }
  }

  double weight(pugi::xml_node edge) const {
    if (weight_keys_.empty()) return 1;
    std::string_view text = default_weight_;
    for (const pugi::xml_node data : edge.children("data")) {
      if (std::ranges::find(weight_keys_, data.attribute("key").value()) != weight_keys_.end())
        text = data.child_value();
    }
    const double number = to_number(trimmed(text)).value_or(-1);
    return number >= 0 ? number
                       : to_weight(trimmed(text),
                                   line_at(edge.offset_debug()));  // only a fault pays for counting lines
  }

  std::string_view text_;
  Reading& reading_;
  std::vector<std::string> weight_keys_;
  std::string default_weight_;
};

}  // namespace

void read_graphml(std::string_view text, Reading& reading) { GraphMl(text, reading).read(); }

}  // namespace network
