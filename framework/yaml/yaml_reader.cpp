// Builds the tree from yaml-cpp's events, since its own tree accepts repeated keys, does not merge <<, and
// lets aliases form cycles or expand without bound.
#include <fmt/core.h>
#include <yaml-cpp/binary.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <gmfg/formats/text.hpp>
#include <map>
#include <optional>
#include <sstream>
#include <utility>

#include "support/files.hpp"
#include "support/limits.hpp"
#include "support/words.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

struct Weight {
  size_t values = 0, bytes = 0, depth = 0;
};

Weight weigh(const Node& node) {
  Weight total{1, node.text.size() + node.key.size(), 0};
  for (const Node& item : node.items) {
    const Weight part = weigh(item);
    total = {total.values + part.values, total.bytes + part.bytes, std::max(total.depth, part.depth + 1)};
  }
  return total;
}

class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(const std::string& text, const Source& source)
      : text_(text), source_(std::make_shared<Source>(source)) {
    root_ = at(YAML::Mark(), Node::Kind::null);
  }

  Node take_root() { return std::move(root_); }
  Node at(const YAML::Mark& mark, Node::Kind kind) const {
    Node node;
    node.kind = kind;
    node.source = source_;
    node.line = mark.line + 1;
    return node;
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // At a stray comma, yaml-cpp starts empty documents for ever.
    if (mark.pos == last_start_) at(mark, Node::Kind::null).fail("this is not valid YAML");
    last_start_ = mark.pos;
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    finish(counted(at(mark, Node::Kind::null)), anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = at(mark, Node::Kind::scalar);
    node.text = value;
    node.is_text = tag == "!" || tag == "tag:yaml.org,2002:str";
    if (tag == "tag:yaml.org,2002:binary") {
      const std::vector<unsigned char> bytes = YAML::DecodeBase64(value);
      if (bytes.empty()) node.fail("!!binary takes base64, not " + node.shown());
      node.text.assign(bytes.begin(), bytes.end());
      node.is_text = true;
    }
    if (node.text.find('\0') != std::string::npos) node.fail("text must not hold a zero byte");
    if (node.is_text && unclosed_quote(static_cast<size_t>(mark.pos)))
      node.fail("this quote is never closed");
    finish(counted(std::move(node)), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      at(mark, Node::Kind::null).fail("this alias refers to a value that contains it");
    charge(weigh(found->second), at(mark, Node::Kind::null));
    finish(found->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({counted(at(mark, Node::Kind::list)), anchor, {}, {}, {}});
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({counted(at(mark, Node::Kind::map)), anchor, {}, {}, {}});
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::optional<Node> key;
    std::map<std::string, int> key_lines;
    std::vector<Node> merged;
  };

  // yaml-cpp lets such a quote swallow the rest of the file.
  bool unclosed_quote(size_t position) const {
    while (position < text_.size() &&
           (text_[position] == '&' || text_[position] == '!')) {  // an anchor or a tag
      position = text_.find_first_not_of(" \t\n", text_.find_first_of(" \t\n", position));
    }
    if (position >= text_.size() || (text_[position] != '"' && text_[position] != '\'')) return false;
    const char quote = text_[position];
    for (size_t i = position + 1; i < text_.size(); ++i) {
      if (quote == '"' ? text_[i] == '\\' : text_[i] == quote && text_[i + 1] == quote) {
        ++i;
      } else if (text_[i] == quote) {
        return false;
      }
    }
    return true;
  }

  void charge(const Weight& weight, const Node& place) {
    if (open_.size() + weight.depth > limits::yaml_depth)
      place.fail(fmt::format("values nest deeper than the limit of {} levels", limits::yaml_depth));
    values_ += weight.values;
    bytes_ += weight.bytes;
    if (values_ > limits::yaml_values || bytes_ > limits::yaml_text) {
      place.fail(fmt::format("with its aliases expanded, the file exceeds the limit of {} values or {} MiB",
                             limits::yaml_values, limits::yaml_text >> 20U));
    }
  }

  Node counted(Node node) {
    charge(weigh(node), node);
    return node;
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    for (Node& map : done.merged) {
      if (!map.is_map()) map.fail("<< takes a mapping or a list of mappings, not " + map.shown());
      for (Node& item : map.items) {
        if (done.key_lines.emplace(item.key, item.line).second) done.node.items.push_back(std::move(item));
      }
    }
    finish(std::move(done.node), done.anchor);
  }

  void finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge(weigh(node), node);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      if (node.is_null()) return;
      if (!root_.is_null()) node.fail("a second YAML document starts here, and only one is allowed");
      root_ = std::move(node);
    } else if (Open& parent = open_.back(); parent.node.is_list()) {
      parent.node.items.push_back(std::move(node));
    } else if (!parent.key) {
      if (!node.is_scalar()) node.fail("a key must be a word, not " + node.shown());
      parent.key = std::move(node);
    } else {
      add_entry(parent, *parent.key, std::move(node));
      parent.key.reset();
    }
  }

  static void add_entry(Open& map, const Node& key, Node value) {
    const auto [earlier, fresh] = map.key_lines.emplace(key.text, key.line);
    if (!fresh)
      key.fail(fmt::format("the key {} is repeated; it first stands on line {}", in_quotes(key.text),
                           earlier->second));
    value.key = key.text;
    value.line = key.line;  // an empty value's own mark points at the next line
    if (key.text != "<<" || key.is_text) {
      map.node.items.push_back(std::move(value));
    } else if (value.is_list()) {
      map.merged = std::move(value.items);
    } else {
      map.merged = {std::move(value)};
    }
  }

  const std::string& text_;
  std::shared_ptr<const Source> source_;
  Node root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  size_t values_ = 0, bytes_ = 0;
  int last_start_ = -1;
};

// yaml-cpp scans a whole line of brackets, at some hundred bytes each, before it sends the first event.
void refuse_bracket_floods(const std::string& text, const Source& source) {
  const auto marks = std::ranges::count_if(
      text, [](char letter) { return letter == '[' || letter == '{' || letter == ','; });
  if (static_cast<size_t>(marks) > limits::yaml_values) {
    throw BadInput(fmt::format("{}: it exceeds the limit of {} values, or nests too deeply", source.name,
                               limits::yaml_values));
  }
}

}  // namespace

Node parse_yaml(std::string_view bytes, const Source& source) {
  if (bytes.size() > limits::yaml_bytes)
    throw BadInput(
        fmt::format("{}: it is larger than the limit of {} MiB", source.name, limits::yaml_bytes >> 20U));
  std::string text;
  try {
    text = decode_text(bytes).utf8 + "\n";
  } catch (const BadInput& fault) {
    throw BadInput(source.name + ": " + fault.what());
  }
  refuse_bracket_floods(text, source);
  std::istringstream stream(text);
  YAML::Parser parser(stream);
  TreeBuilder builder(text, source);
  try {
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& fault) {
    const bool tabs = text.find("\n\t") != std::string::npos;
    builder.at(fault.mark, Node::Kind::null)
        .fail("this is not valid YAML: " + fault.msg + (tabs ? " (indent with spaces, not tabs)" : ""));
  }
  Node root = builder.take_root();
  root.name_paths();
  return root;
}

Node read_yaml(const fs::path& file) {
  return parse_yaml(MappedFile(file).bytes(), {file.string(), fs::absolute(file).parent_path()});
}

Node with_settings(Node root, const std::vector<std::string>& settings) {
  if (!root.is_map() && !root.is_null())
    root.fail("expected keys such as 'game: sis', found " + root.shown());
  for (const std::string& setting : settings) {
    const size_t equals = setting.find('=');
    if (equals == std::string::npos) throw BadInput("--set takes key.path=value, not " + in_quotes(setting));
    const std::string text = setting.substr(equals + 1);
    Node value = parse_yaml(text, {"--set", fs::current_path(), false});
    // The shell hands over a file's name as it is on the disk, so it must not be decoded.
    if (std::error_code fault; value.is_scalar() && !is_utf8(text) && fs::exists(text, fault))
      value.text = text;
    override_key(root, setting.substr(0, equals), std::move(value));
  }
  return root;
}

}  // namespace gmfg::core
