#include "api/access.hpp"
#include "config/inputs.hpp"
#include "model/arrays.hpp"
#include "support/words.hpp"
#include "yaml/scalars.hpp"
#include "yaml/yaml.hpp"

namespace gmfg {

namespace {

using binding::Access;

// Its source is set once it is part of a request.
Value scalar(const std::string& text, bool is_text) {
  if (text.find('\0') != std::string::npos)
    throw std::invalid_argument("the arguments: text must not hold a zero byte");
  core::Node node = core::word_node({}, text);
  node.is_text = is_text;
  return Access::wrap(std::move(node));
}

// In messages it goes by its key.
core::Node unnamed_input(core::Files members, std::string extension) {
  return core::input_node({},
                          std::make_shared<core::InputFile>("", std::move(members), std::move(extension)));
}

void name_inputs(core::Node& node, const std::string& name) {
  if (node.input && node.input->name().empty())
    node.input =
        std::make_shared<core::InputFile>("`" + name + "`", node.input->members(), node.input->extension());
  for (core::Node& item : node.items) name_inputs(item, item.key.empty() ? name : name + "." + item.key);
}

core::Node base_of(const binding::Request& request, const core::Source& arguments) {
  if (const auto* file = std::get_if<core::fs::path>(&request.base))
    return core::with_settings(core::read_yaml(*file), {});
  if (const auto* run = std::get_if<Solution>(&request.base)) return Access::of(*run).configuration();
  if (const auto* model = std::get_if<Model>(&request.base)) return Access::of(*model)->experiment().written;
  const auto* packed = std::get_if<core::Files>(&request.base);
  core::Node root = core::parse_yaml(packed != nullptr ? packed->at("config.yaml").view : "{}", arguments);
  if (packed != nullptr) core::attach_inputs(root, core::inputs_among(*packed));
  return root;
}

}  // namespace

Value::Value(const std::string& text) : Value(scalar(text, true)) {}
Value Value::flag(bool value) { return scalar(value ? "true" : "false", false); }
Value Value::integer(int64_t value) { return Access::wrap(core::integer_node({}, value)); }
Value Value::real(double value) { return Access::wrap(core::real_node({}, value)); }

Value::Value(const std::vector<Value>& list) {
  core::Node node = core::Node().like(core::Node::Kind::list);
  for (const Value& item : list) node.items.push_back(*item.node_);
  *this = Access::wrap(std::move(node));
}

Value::Value(const Keys& mapping) {
  core::Node node = core::Node().like(core::Node::Kind::map);
  std::set<std::string_view> seen;
  for (const auto& [key, item] : mapping.items) {
    if (!seen.insert(key).second)
      throw std::invalid_argument("the arguments: the key " + core::in_quotes(key) + " is repeated");
    node.items.emplace_back(*item.node_).key = key;
  }
  *this = Access::wrap(std::move(node));
}

Value::Value(const Array& array)
    : Value(Access::wrap(unnamed_input({{"", core::npy_file(binding::stored(array))}}, ".npy"))) {}

Value::Value(const Solution& solution)
    : Value(Access::wrap(unnamed_input(Access::of(solution).as_input("")->members(), ""))) {}

Value binding::word(const std::string& text) { return scalar(text, false); }
Value binding::nothing() { return Access::wrap(core::Node()); }
Value binding::file(std::string content, std::string extension) {
  return Access::wrap(unnamed_input({{"", core::owned_bytes(std::move(content))}}, std::move(extension)));
}

core::Configuration binding::configuration_of(const Request& request) {
  const auto source =
      std::make_shared<core::Source>(core::Source{"the arguments", core::fs::current_path(), false});
  core::Node root = base_of(request, *source);
  for (const std::string& path : request.dropped_keys) {
    const std::vector<std::string> steps = core::split(path, '.');
    if (core::Node* owner = steps.size() > 1 ? root.find(steps[0]) : &root) owner->erase(steps.back());
  }
  for (const auto& [key, value] : request.keys.items) {
    core::Node node = Access::of(value);
    node.set_source(source);
    node.path = key;
    name_inputs(node, key);
    core::override_key(root, key, std::move(node));
  }
  const auto* model = std::get_if<Model>(&request.base);
  return {std::move(root), request.plugins, model != nullptr ? Access::of(*model) : nullptr};
}

core::Options binding::options_of(const Request& request) {
  core::Options options;
  for (const auto& [name, value] : request.options.items) {
    core::Node node = Access::of(value);
    name_inputs(node, name);
    options.set(name, std::move(node));
  }
  return options;
}

}  // namespace gmfg
