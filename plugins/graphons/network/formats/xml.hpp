// An XML file with one graph in it, through pugixml, which expands no entities that a file defines.
#pragma once

#include <pugixml.hpp>

#include "formats/records.hpp"

namespace readers {

class XmlGraph {
 public:
  XmlGraph(std::string_view text, const char* root_name) : records{text} {
    const auto parsed =
        document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed)
      records.fail(std::max<ptrdiff_t>(parsed.offset, 0),
                   std::string("this is not valid XML: ") + parsed.description());
    root = document_.child(root_name);
    graph = root.child("graph");
    if (!graph) throw gmfg::BadInput(std::string("it is XML, but has no <graph> inside <") + root_name + ">");
    refuse(graph.next_sibling("graph"), "only one graph is allowed");
  }

  static size_t offset(pugi::xml_node element) { return std::max<ptrdiff_t>(element.offset_debug(), 0); }
  static Record record_of(pugi::xml_node element) {
    return {offset(element), element.attribute("id").value(), element.attribute("source").value(),
            element.attribute("target").value()};
  }
  // Fails there, if the element exists.
  void refuse(pugi::xml_node element, const char* cause) const {
    if (!element.empty()) records.fail(offset(element), cause);
  }

  Records records;
  pugi::xml_node root, graph;

 private:
  pugi::xml_document document_;
};

}  // namespace readers
