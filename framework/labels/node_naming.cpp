#include "labels/node_naming.hpp"

#include "labels/class_values.hpp"

namespace gmfg::core {
namespace {

constexpr const char* labels_key = "editor_labels";
constexpr size_t most_drawn_nodes = 1'000'000;  // of a larger network, the values are not read twice

// Returns how many networks in this entry, or among its parameters, leave the choice open.
size_t switch_labels_off(Node& entry, const Registry& registry) {
  size_t count = 0;
  for (Node& item : entry.items) count += switch_labels_off(item, registry);
  const Node* name = entry.is_map() ? entry.find("name") : nullptr;
  if (name == nullptr || !registry.has(GMFG_KIND_GRAPHON, name->text) || entry.find(labels_key) != nullptr)
    return count;
  const Plugin& plugin = registry.find(GMFG_KIND_GRAPHON, name->text);
  const auto is_key = [](const gmfg_parameter& parameter) {
    return std::string_view(parameter.name) == labels_key;
  };
  if (std::ranges::none_of(plugin.parameters, is_key) || !plugin.built_in) return count;
  entry.set(labels_key, entry.like(Node::Kind::scalar, "false"));
  return count + 1;
}

void require_named_values_fit(const Experiment& experiment, const Plugin& game, const Layers& layers,
                              Console& console) {
  const Nodes* nodes = layers.nodes();
  if (nodes == nullptr || nodes->ids.size() > most_drawn_nodes) return;
  for (const gmfg_parameter& parameter : game.parameters) {
    const Node* value = experiment.game.find(parameter.name);
    if (value == nullptr || !differs_by_class(*value, parameter)) continue;
    if (const Node* listed = value->find("by_class");
        listed != nullptr ? !listed->is_map() : value->find("file") == nullptr)
      continue;
    const Division division =
        layers[0].instance().blamed([&] { return division_by_nodes(*nodes, layers.groups()); });
    class_values(*value, parameter, division, nodes, console);
  }
}

}  // namespace

std::shared_ptr<Layers> layers_as_named(const Experiment& experiment, const Plugin& game, Console& console) {
  const Registry& registry = *experiment.registry;
  bool joined = false;  // the networks fit each other
  try {
    auto layers = std::make_shared<Layers>(experiment, game, console);
    joined = true;
    require_named_values_fit(experiment, game, *layers, console);
    return layers;
  } catch (const BadInput&) {
    const std::exception_ptr first = std::current_exception();
    Experiment by_ids = experiment;
    const size_t networks =
        switch_labels_off(by_ids.graphon, registry) + switch_labels_off(by_ids.layers, registry);
    if (networks < (joined ? 1 : 2)) throw;
    std::shared_ptr<Layers> layers;
    try {
      layers = std::make_shared<Layers>(by_ids, game, console);
      require_named_values_fit(by_ids, game, *layers, console);
    } catch (const BadInput&) {
      std::rethrow_exception(first);  // the ids fit no better, so the first fault is the one to tell
    }
    if (joined) {
      console.note("the nodes go by their ids instead of their labels, as the values by class name them so");
    } else {
      console.warn(
          "the networks are matched by the ids of their nodes, since their labels do not fit. "
          "`editor_labels: false` asks for that, and `node_names` chooses an attribute");
    }
    return layers;
  }
}

}  // namespace gmfg::core
