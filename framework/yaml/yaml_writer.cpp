#include <yaml-cpp/binary.h>
#include <yaml-cpp/emitter.h>

#include <gmfg/formats/text.hpp>

#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

constexpr size_t line_room = 90;

void emit(YAML::Emitter& out, const Node& node, bool flow) {
  if (node.is_null()) {
    out << YAML::Null;
  } else if (node.is_scalar() && !is_utf8(node.text)) {  // a path may be any bytes, and YAML's text may not
    out << YAML::Binary(reinterpret_cast<const unsigned char*>(node.text.data()), node.text.size());
  } else if (node.is_scalar()) {
    if (node.is_text) out << YAML::DoubleQuoted;
    out << node.text;
  } else {
    out << (flow ? YAML::Flow : YAML::Block) << (node.is_map() ? YAML::BeginMap : YAML::BeginSeq);
    for (const Node& item : node.items) {
      if (node.is_map()) out << YAML::Key << item.key << YAML::Value;
      emit(out, item, flow || yaml_line(item).size() <= line_room);
    }
    out << (node.is_map() ? YAML::EndMap : YAML::EndSeq);
  }
}

std::string text_of(const Node& node, bool flow) {
  YAML::Emitter out;
  emit(out, node, flow);
  return out.c_str();
}

}  // namespace

std::string yaml_document(const Node& node) { return text_of(node, false) + "\n"; }
std::string yaml_line(const Node& node) { return text_of(node, true); }

}  // namespace gmfg::core
