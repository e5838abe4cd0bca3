// GML: nested lists of keys and values. Nodes go by their `label`, or by igraph's `name`, or by their ids.
#include "formats/entities.hpp"
#include "formats/formats.hpp"
#include "formats/records.hpp"

namespace readers {
namespace {

bool is_true(std::string_view flag) { return !among(flag, " 0 0.0 false no "); }

class Gml {
 public:
  explicit Gml(std::string_view text) : rest_(text), records_{text} {
    records_.namings = {{"label", Naming::names}, {"name", Naming::names_in_order_of_ids}};
  }

  // Only the depth is kept, so no nesting can overflow the stack.
  Records& parse() {
    size_t depth = 0, graphs = 0;
    bool in_graph = false, in_graphics = false;
    Record* record = nullptr;
    for (std::string_view key = token(); !key.empty(); key = token()) {
      if (key == "]") {
        if (depth-- == 0) fail("this ] closes nothing");
        continue;
      }
      const std::string_view value = token();
      if (key == "[" || value.empty() || value == "]") fail("the key " + shown(key) + " has no value");
      const std::string name = depth <= 3 ? lower_case(key) : "";
      if (value == "[") {
        if (depth == 0) in_graph = name == "graph";
        if (depth == 0 && in_graph && ++graphs > 1) fail("only one graph is allowed");
        if (depth == 1) {
          const bool wanted = in_graph && (name == "node" || name == "edge");
          record = wanted ? &(name == "node" ? records_.nodes : records_.edges).emplace_back(Record{offset()})
                          : nullptr;
        }
        if (depth == 2) in_graphics = name == "graphics";
        if (depth == 2 && in_graphics && record != nullptr) record->drawn = true;
        ++depth;
        continue;
      }
      const std::string_view text =
          value.starts_with('"') ? decoded(value.substr(1)) : with_further_words(value);
      if (depth <= 1 && name == "creator") recognise(text);
      if (depth == 1 && in_graph && name == "directed") records_.directed = is_true(text);
      if (depth == 2 && record != nullptr) store(*record, name, {key, text});
      if (depth == 3 && record != nullptr) store_drawing(*record, name, text, in_graphics);
    }
    if (depth > 0) fail("the file ends inside a list, so it is truncated");
    return records_;
  }

 private:
  size_t offset() const { return records_.text.size() - rest_.size(); }
  [[noreturn]] void fail(const std::string& cause) const { records_.fail(offset(), cause); }

  void recognise(std::string_view creator) {
    by_gephi_ = creator.starts_with("Gephi");
    if (creator.starts_with("yFiles")) records_.editor = Records::yed;
    if (creator.starts_with("Cytoscape")) records_.editor = Records::cytoscape;
  }

  std::string_view take(size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  // A quoted token keeps its opening quote, so that "[" is no bracket. Empty at the end.
  std::string_view token() {
    while (!rest_.empty() && (rest_[0] == '#' || static_cast<unsigned char>(rest_[0]) <= ' '))
      take(rest_[0] == '#' ? rest_.find('\n') : 1);
    if (rest_.starts_with('[') || rest_.starts_with(']')) return take(1);
    const auto ends_word = [](unsigned char letter) {
      return letter <= ' ' || letter == '[' || letter == ']';
    };
    if (!rest_.starts_with('"'))
      return take(static_cast<size_t>(std::ranges::find_if(rest_, ends_word) - rest_.begin()));
    const size_t close = rest_.find('"', 1);
    if (close == nowhere) fail("a quote is not closed");
    return take(close + 1).substr(0, close);
  }

  // Gephi writes one key on a line, and leaves ids unquoted even if they hold spaces.
  std::string_view with_further_words(std::string_view word) {
    if (!by_gephi_) return word;
    const std::string_view line = rest_.substr(0, rest_.find_first_of("\n[]\""));
    const std::string_view further = trimmed(line);
    if (further.empty() || !rest_.substr(line.size()).starts_with('\n') ||
        among(further.substr(0, further.find(' ')),
              " id label source target value weight directed node edge graphics "))
      return word;
    return trimmed({word.data(), word.size() + take(line.size()).size()});
  }

  std::string_view decoded(std::string_view text) {
    return text.find('&') == nowhere ? text : decoded_.emplace_back(without_entities(text));
  }

  // From the lists `graphics` and `LabelGraphics` of a node or an edge.
  void store_drawing(Record& record, const std::string& name, std::string_view text, bool in_graphics) const {
    if (records_.editor != Records::yed) return;
    if (!in_graphics) {
      // A node's `label` decides its place among the classes, so only an edge takes the text instead.
      if (name == "text" && !record.source.empty()) record.attributes.push_back({"label", text});
      return;
    }
    if (name == "sourcearrow") record.source_arrow = text != "none";
    if (name == "targetarrow") record.target_arrow = text != "none";
    if (name != "arrow") return;
    record.source_arrow = among(text, " first both ");
    record.target_arrow = among(text, " last both ");
  }

  void store(Record& record, const std::string& name, const Attribute& attribute) const {
    std::string_view* own = name == "id"       ? &record.id
                            : name == "source" ? &record.source
                            : name == "target" ? &record.target
                                               : nullptr;
    if (own != nullptr) {
      if (own->empty()) *own = attribute.value;
    } else if (name == "directed") {
      record.directed = is_true(attribute.value);
    } else if (name == "isgroup" && records_.editor == Records::yed) {
      record.is_group = is_true(attribute.value);
    } else {
      record.attributes.push_back(attribute);
    }
  }

  std::string_view rest_;
  Records records_;
  std::deque<std::string> decoded_;
  bool by_gephi_ = false;
};

}  // namespace

void read_gml(std::string_view text, Reading& reading) { read_records(Gml(text).parse(), reading); }

}  // namespace readers
