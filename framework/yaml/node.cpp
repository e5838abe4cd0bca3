#include "yaml/node.hpp"

#include <algorithm>
#include <gmfg/error.hpp>
#include <utility>

#include "support/limits.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

bool all_digits(const std::string& text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
}

std::string below(const std::string& path, const std::string& step) {
  return path.empty() ? step : path + "." + step;
}

}  // namespace

const Node* Node::find(std::string_view wanted) const {
  const auto item = std::ranges::find(items, wanted, &Node::key);
  return is_map() && item != items.end() ? &*item : nullptr;
}

Node* Node::find(std::string_view wanted) { return const_cast<Node*>(std::as_const(*this).find(wanted)); }

Node& Node::set(const std::string& name, Node value) {
  value.key = name;
  Node* present = find(name);
  return present != nullptr ? *present = std::move(value) : items.emplace_back(std::move(value));
}

void Node::erase(std::string_view name) {
  std::erase_if(items, [&](const Node& item) { return item.key == name; });
}

Node Node::like(Kind new_kind, std::string new_text) const {
  Node node;
  node.kind = new_kind;
  node.text = std::move(new_text);
  node.key = key;
  node.defaulted = defaulted;
  node.source = source;
  node.line = line;
  node.path = path;
  return node;
}

Node Node::absent(const std::string& name) const {
  Node node = like(Kind::null);
  node.key = name;
  node.path = below(path, name);
  node.defaulted = true;
  return node;
}

void Node::name_paths() {
  for (size_t i = 0; i < items.size(); ++i) {
    items[i].path = below(path, is_map() ? items[i].key.substr(0, 80) : std::to_string(i)).substr(0, 160);
    items[i].name_paths();
  }
}

void Node::set_source(const std::shared_ptr<const Source>& origin) {
  source = origin;
  for (Node& item : items) item.set_source(origin);
}

bool Node::equals(const Node& other) const {
  return kind == other.kind && key == other.key &&
         (input && other.input ? input->has_content_of(*other.input) : text == other.text) &&
         std::ranges::equal(items, other.items, &Node::equals);
}

std::string Node::where() const {
  return source->name + (source->has_lines ? ":" + std::to_string(std::max(line, 1)) : "") +
         (path.empty() ? "" : ": " + path);
}

void Node::fail(const std::string& message) const { throw BadInput(where() + ": " + message); }

void Node::allow_keys(const std::vector<std::string>& known, const std::string& owner) const {
  for (size_t i = 0; i < items.size(); ++i) {
    const Node& item = items[i];
    if (std::ranges::find(known, item.key) != known.end()) continue;
    if (i > 0 && item.is_null() && item.key.find_first_of("0123456789") == 0 && items[i - 1].is_scalar()) {
      items[i - 1].fail(
          "a comma splits this value in two. For a decimal number write " + items[i - 1].text + "." +
          item.key +
          (item.key.size() == 3 ? ", and for thousands " + items[i - 1].text + "_" + item.key : ""));
    }
    if (item.key.find(':') != std::string::npos)
      item.fail("YAML needs a space after the colon in " + in_quotes(item.key));
    item.fail("unknown key " + in_quotes(item.key) + " for " + owner + "." + suggestion(item.key, known) +
              " The keys are: " + join(known, ", "));
  }
}

std::string Node::shown() const {
  switch (kind) {
    case Kind::null: return "nothing";
    case Kind::list: return "a list";
    case Kind::map: return "a mapping";
    default: return (is_text ? "the quoted text " : "") + in_quotes(text);
  }
}

void override_key(Node& root, const std::string& key_path, Node value) {
  const auto steps = split(key_path, '.');
  if (steps.size() > limits::yaml_depth || std::ranges::find(steps, "") != steps.end()) {
    value.fail(in_quotes(key_path) + " is no key path such as game.recovery");
  }
  Node* node = &root;
  for (const std::string& step : steps) {
    if (node->is_list()) {
      if (!all_digits(step) || step.size() > 9 || std::stoul(step) >= node->items.size()) {
        value.fail(in_quotes(node->key) + " is a list of " + std::to_string(node->items.size()) +
                   " items, so a number from 0 must follow it, not " + in_quotes(step));
      }
      node = &node->items[std::stoul(step)];
      continue;
    }
    if (all_digits(step))
      value.fail(in_quotes(node->key) + " is not a list, so leave out the number " + step);
    if (!node->is_map()) {
      Node bare = std::exchange(*node, node->like(Node::Kind::map));
      if (bare.is_scalar()) node->set("name", std::move(bare));
    }
    Node* next = node->find(step);
    node = next != nullptr ? next : &node->set(step, value.like(Node::Kind::null));
  }
  value.key = node->key;
  *node = std::move(value);
  root.name_paths();
}

}  // namespace gmfg::core
