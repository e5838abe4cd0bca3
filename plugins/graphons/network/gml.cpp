// GML: nested lists of keys and values. Nodes go by their labels if all have distinct ones, else by their
// ids.
#include <algorithm>
#include <charconv>
#include <gmfg/formats/text.hpp>
#include <unordered_set>

#include "formats.hpp"

namespace network {
namespace {

// A node or an edge, with its plain values.
struct Record {
  size_t line;
  std::vector<std::pair<std::string_view, std::string_view>> values;

  std::optional<std::string_view> find(std::string_view key) const {
    for (const auto& [name, value] : values) {
      if (lower_case(name) == key) return value;
    }
    return {};
  }
  std::string_view need(const char* key) const {
    const auto value = find(key);
    if (!value) fail_at(line, std::string("the key ") + key + " is missing");
    return *value;
  }
};

// GML writes other letters than ASCII as &#233;.
std::string without_entities(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const std::string_view entity = text[0] == '&' ? text.substr(0, text.substr(0, 10).find(';') + 1) : "";
    uint32_t code = entity == "&amp;"    ? '&'
                    : entity == "&quot;" ? '"'
                    : entity == "&lt;"   ? '<'
                    : entity == "&gt;"   ? '>'
                                         : 0;
    if (entity.starts_with("&#")) std::from_chars(entity.data() + 2, entity.data() + entity.size(), code);
    std::string letter;
    const bool decoded =
        code != 0 &&
        gmfg::convert_to_utf8({reinterpret_cast<const char*>(&code), sizeof code}, "UTF-32LE", letter);
    plain += decoded ? std::string_view(letter) : text.substr(0, 1);
    text.remove_prefix(decoded ? entity.size() : 1);
  }
  return plain;
}

class Gml {
 public:
  Gml(std::string_view text, Reading& reading) : rest_(text), reading_(reading) {}

  void read() {
    parse();
    std::unordered_set<std::string> labels;
    for (const Record& node : nodes_) labels.insert(without_entities(node.find("label").value_or("")));
    const bool by_label = labels.size() == nodes_.size() && !labels.contains("");
    std::unordered_map<std::string_view, uint32_t> by_id;
    for (const Record& node : nodes_) {
      const uint32_t index =
          reading_.node(by_label ? without_entities(node.need("label")) : std::string(node.need("id")));
      if (!by_id.emplace(node.need("id"), index).second)
        fail_at(node.line, "the id " + shown(node.need("id")) + " is repeated");
    }
    const auto weight = weight_attribute(numeric_attributes(), reading_);
    for (const Record& edge : edges_) {
      const auto end = [&](const char* key) {
        const auto node = by_id.find(edge.need(key));
        if (node == by_id.end()) fail_at(edge.line, "there is no node " + shown(edge.need(key)));
        return node->second;
      };
      reading_.edges.push_back(
          {end("source"), end("target"), weight ? to_weight(edge.find(*weight).value_or(""), edge.line) : 1});
    }
  }

 private:
  // A quoted token keeps its opening quote, so that "[" is no bracket. Empty at the end.
  std::string_view token() {
    while (!rest_.empty() && (rest_[0] == '#' || static_cast<unsigned char>(rest_[0]) <= ' '))
      take(rest_[0] == '#' ? rest_.find('\n') : 1);
    if (rest_.starts_with('[') || rest_.starts_with(']')) return take(1);
    if (!rest_.starts_with('"'))
      return take(static_cast<size_t>(
          std::ranges::find_if(
              rest_, [](unsigned char letter) { return letter <= ' ' || letter == '[' || letter == ']'; }) -
          rest_.begin()));
    const size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) fail_at(line_, "a quote is not closed");
    return take(close + 1).substr(0, close);
  }

  std::string_view take(size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    line_ += std::ranges::count(taken, '\n');
    rest_.remove_prefix(taken.size());
    return taken;
  }

  // Only the depth is kept, so no nesting can overflow the stack.
  void parse() {
    size_t depth = 0, graphs = 0;
    bool in_graph = false;
    Record* record = nullptr;
    for (std::string_view key = token(); !key.empty(); key = token()) {
      if (key == "]") {
        if (depth-- == 0) fail_at(line_, "this ] closes nothing");
        continue;
      }
      std::string_view value = token();
      if (key == "[" || value.empty() || value == "]")
        fail_at(line_, "the key " + shown(key) + " has no value");
      const std::string name = depth < 2 ? lower_case(key) : "";
      if (value == "[") {
        if (depth == 0) in_graph = name == "graph";
        if (depth == 0 && in_graph && ++graphs > 1) fail_at(line_, "only one graph is allowed");
        if (depth == 1)
          record = !in_graph || (name != "node" && name != "edge")
                       ? nullptr
                       : &(name == "node" ? nodes_ : edges_).emplace_back(Record{line_, {}});
        ++depth;
        continue;
      }
      if (value.starts_with('"')) value.remove_prefix(1);
      if (depth == 1 && in_graph && name == "directed") reading_.directed = value != "0";
      if (depth == 2 && record != nullptr) record->values.emplace_back(key, value);
    }
    if (depth > 0) fail_at(line_, "the file ends inside a list, so it is truncated");
  }

  std::vector<std::string> numeric_attributes() const {
    std::vector<std::string> names;
    std::unordered_set<std::string> seen{"source", "target", "id", "key"};
    for (const Record& edge : edges_) {
      for (const auto& [key, value] : edge.values) {
        const std::string name = lower_case(key);
        if ((to_number(value) || name == "weight") && seen.insert(name).second) names.push_back(name);
      }
    }
    return names;
  }

  std::string_view rest_;
  size_t line_ = 1;
  Reading& reading_;
  std::deque<Record> nodes_, edges_;
};

}  // namespace

void read_gml(std::string_view text, Reading& reading) { Gml(text, reading).read(); }

}  // namespace network
