#include "config/parameters.hpp"

#include "config/by_class.hpp"
#include "config/inputs.hpp"
#include "support/words.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

// It keeps the host's keys as they are written, for validate_stage.
Node validate_learner(const Node& value, const Registry& registry) {
  Node valid = validate_plugin(value, GMFG_KIND_LEARNER, registry, {}, learner_host_keys());
  for (const std::string& key : learner_host_keys()) {
    if (const Node* given = value.find(key)) valid.set(key, *given);
  }
  return valid;
}

Node validate_item(const Node& value, const gmfg_parameter& parameter, const Registry& registry) {
  switch (parameter.type) {
    case GMFG_TYPE_BOOLEAN: return word_node(value, read_flag(value) ? "true" : "false");
    case GMFG_TYPE_INTEGER: return integer_node(value, read_integer(value, range_of(parameter)));
    case GMFG_TYPE_REAL: return real_node(value, read_real(value, range_of(parameter)));
    case GMFG_TYPE_PLUGIN:
      return parameter.plugin_kind == GMFG_KIND_LEARNER
                 ? validate_learner(value, registry)
                 : validate_plugin(value, parameter.plugin_kind, registry);
    case GMFG_TYPE_PATH: {
      auto input = find_input(value);
      if (!input || input->is_run()) value.fail("there is no file " + read_path(value).string());
      return input_node(value, std::move(input));
    }
    default: {
      if (parameter.choices != nullptr) return word_node(value, read_choice(value, choices_of(parameter)));
      Node text = word_node(value, read_text(value));
      text.is_text = true;
      return text;
    }
  }
}

Node validate_list(const Node& value, const gmfg_parameter& parameter, uint32_t depth,
                   const Registry& registry) {
  if (depth == 0) return validate_item(value, parameter, registry);
  if (!value.is_list())
    value.fail(std::string("expected a list") + (depth > 1 ? " of lists" : "") + " in [ ], found " +
               value.shown());
  Node list = value.like(Node::Kind::list);
  for (const Node& item : value.items)
    list.items.push_back(validate_list(item, parameter, depth - 1, registry));
  return list;
}

void move_to(Node& node, const Node& place) {
  node.source = place.source;
  node.line = place.line;
  node.defaulted = true;
  for (Node& item : node.items) move_to(item, place);
}

}  // namespace

Range range_of(const gmfg_parameter& parameter) {
  const auto has = [&](uint32_t flag) { return (parameter.flags & flag) != 0; };
  return {has(GMFG_HAS_MINIMUM) ? parameter.minimum : -HUGE_VAL,
          has(GMFG_HAS_MAXIMUM) ? parameter.maximum : HUGE_VAL, has(GMFG_EXCLUDES_MINIMUM),
          has(GMFG_EXCLUDES_MAXIMUM)};
}

Node default_at(const Node& place, const std::string& yaml) {
  Node node = parse_yaml(yaml, {place.where() + ": its default", {}, false});
  move_to(node, place);
  node.key = place.key;
  node.path = place.path;
  node.name_paths();
  return node;
}

Node validate_value(const Node& value, const gmfg_parameter& parameter, const Registry& registry) {
  return validate_list(value, parameter, parameter.list_depth, registry);
}

Node validate_plugin(const Node& entry, uint32_t kind, const Registry& registry, const std::string& fallback,
                     const std::vector<std::string>& host_keys) {
  const Node* written = entry.is_scalar() ? &entry : entry.find("name");
  if (written == nullptr && (fallback.empty() || !(entry.is_map() || entry.defaulted))) {
    entry.fail("expected the name of a " + kind_name(kind) + ", or a mapping with the key 'name'; found " +
               entry.shown() + (entry.is_map() ? " without it" : ""));
  }
  const Node name = written != nullptr ? *written : word_node(entry.absent("name"), fallback);
  const Plugin* plugin = nullptr;
  try {
    plugin = &registry.find(
        kind, name.is_scalar() ? name.text : throw BadInput("expected a name, found " + name.shown()));
  } catch (const BadInput& fault) {
    const bool is_stored = name.source->name.ends_with("config.yaml");
    name.fail(fault.what() + std::string(is_stored ? "\n  A result holds no code. If this was an object of a "
                                                     "Python program, give it again there, as plugins=[...]"
                                                   : ""));
  }

  std::vector<std::string> keys{"name"};
  for (const gmfg_parameter& parameter : plugin->parameters) keys.emplace_back(parameter.name);
  keys.insert(keys.end(), host_keys.begin(), host_keys.end());
  entry.allow_keys(keys, plugin->title());

  Node valid = entry.like(Node::Kind::map);
  valid.set("name", word_node(name, plugin->name));
  for (const gmfg_parameter& parameter : plugin->parameters) {
    if (const Node* value = entry.find(parameter.name)) {
      if (kind == GMFG_KIND_GAME && parameter.type == GMFG_TYPE_REAL && parameter.list_depth == 0 &&
          value->is_list())
        value->fail("expected a number, found a list; for one value in each class, write {by_class: [...]}");
      const bool by_class = kind == GMFG_KIND_GAME && differs_by_class(*value, parameter);
      valid.set(parameter.name, (by_class ? validate_by_class : validate_value)(*value, parameter, registry));
    } else if (parameter.default_yaml != nullptr) {
      valid.set(parameter.name,
                validate_value(default_at(entry.absent(parameter.name), parameter.default_yaml), parameter,
                               registry));
    } else if ((parameter.flags & GMFG_OPTIONAL) == 0) {
      entry.fail(plugin->title() + " needs the key " + in_quotes(parameter.name) + ": " + parameter.help);
    }
  }
  return valid;
}

}  // namespace gmfg::core
