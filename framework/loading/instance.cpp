#include "loading/instance.hpp"

#include "yaml/scalars.hpp"

namespace gmfg::core {

// The parameters in the ABI's form, which live until `create` returns.
class Instance::Values {
 public:
  Values(Instance& owner, const Registry& registry) : owner_(owner), registry_(registry) {}

  const gmfg_value* convert(const Node& node, const gmfg_parameter& parameter) {
    gmfg_value& value = values_.emplace_back(sized<gmfg_value>());
    if (node.is_list()) {
      auto& items = lists_.emplace_back();
      for (const Node& item : node.items) items.push_back(convert(item, parameter));
      value.count = static_cast<uint32_t>(items.size());
      value.items = items.data();
      return &value;
    }
    switch (parameter.type) {
      case GMFG_TYPE_BOOLEAN: value.integer = read_flag(node) ? 1 : 0; break;
      case GMFG_TYPE_INTEGER: value.integer = read_integer(node); break;
      case GMFG_TYPE_REAL: value.real = read_real(node); break;
      case GMFG_TYPE_PLUGIN: {
        const Instance& child = *owner_.children_.emplace_back(
            std::make_unique<Instance>(node, parameter.plugin_kind, registry_));
        const Handle handle = child.graphon_ ? child.graphon_->handle() : child.handle();
        value.instance = handle.self;
        value.table = handle.lookup;
        break;
      }
      case GMFG_TYPE_PATH: value.text = owner_.host_.lend(node.input, !owner_.plugin_.built_in); break;
      default: value.text = node.text.c_str();
    }
    return &value;
  }

 private:
  Instance& owner_;
  const Registry& registry_;
  std::deque<gmfg_value> values_;
  std::deque<std::vector<const gmfg_value*>> lists_;
};

Instance::Instance(Node entry, uint32_t kind, const Registry& registry, const std::string& whose)
    : plugin_(registry.find(kind, entry.find("name")->text)),
      entry_(std::move(entry)),
      self_(nullptr, plugin_.abi.destroy) {
  if (plugin_.hides_built_in)
    Console::current().note("the " + plugin_.title() + " of " + plugin_.file.string() +
                            " hides the built-in one");
  self_ = create(entry_, registry, whose);
  blamed([&] {
    if (kind != GMFG_KIND_GRAPHON) return;
    std::vector<const CompleteGraphon*> parts;
    for (const auto& child : children_) {
      if (child->graphon_) parts.push_back(child->graphon_.get());
    }
    graphon_ = std::make_unique<CompleteGraphon>(handle(), std::move(parts), [this](const std::string& text) {
      Console::current().warn(plugin_.title() + ": " + text);
    });
  });
}

Instance::Self Instance::create(const Node& entry, const Registry& registry, const std::string& whose) {
  Values storage(*this, registry);
  std::vector<const gmfg_value*> values;
  for (const gmfg_parameter& parameter : plugin_.parameters) {
    const Node* value = entry.find(parameter.name);
    values.push_back(value != nullptr ? storage.convert(*value, parameter) : nullptr);
  }
  void* made = nullptr;
  const gmfg_plugin& abi = plugin_.abi;
  blamed(
      [&] {
        abi.create_from != nullptr ? call(abi.create_from, abi.origin, host_.abi(), values.data(), &made)
                                   : call(abi.create, host_.abi(), values.data(), &made);
      },
      whose);
  return {made, plugin_.abi.destroy};
}

std::vector<const Plugin*> Instance::family() const {
  std::vector<const Plugin*> all{&plugin_};
  for (const auto& child : children_) std::ranges::copy(child->family(), std::back_inserter(all));
  return all;
}

}  // namespace gmfg::core
