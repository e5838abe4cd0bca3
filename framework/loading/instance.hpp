// A live plugin, made from its validated entry in a configuration.
#pragma once

#include "loading/complete_graphon.hpp"
#include "loading/host_table.hpp"
#include "loading/registry.hpp"
#include "support/console.hpp"
#include "yaml/node.hpp"

namespace gmfg::core {

class Instance {
 public:
  using Self = std::unique_ptr<void, void (*)(void*)>;

  // `whose` follows the plugin's name in a fault, as in " for class 3".
  Instance(Node entry, uint32_t kind, const Registry& registry, const std::string& whose = {});
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;

  const Plugin& plugin() const { return plugin_; }
  const Node& entry() const { return entry_; }
  void* self() const { return self_.get(); }
  Handle handle() const { return {self(), plugin_.abi.table}; }
  // Only for a graphon.
  CompleteGraphon& graphon() const { return *graphon_; }
  const std::vector<std::unique_ptr<Instance>>& children() const { return children_; }
  // This plugin and those that are its parameters.
  std::vector<const Plugin*> family() const;

  // The same plugin with other parameters. It must not outlive this one.
  Self create(const Node& entry, const Registry& registry, const std::string& whose);

  // Runs calls into the plugin, and puts its name before any fault. Bad input also gets its line.
  template <class Body>
  auto blamed(const Body& body, const std::string& whose = {}) const {
    try {
      return body();
    } catch (const BadInput& fault) {
      const Node* parameter = entry_.find(fault.parameter());
      (parameter != nullptr ? *parameter : entry_).fail(plugin_.title() + whose + ": " + fault.what());
    } catch (const std::runtime_error& fault) {
      throw std::runtime_error(plugin_.title() + whose + ": " + fault.what());
    }
  }

 private:
  class Values;

  Plugin plugin_;
  Node entry_;
  HostTable host_;
  std::vector<std::unique_ptr<Instance>> children_;
  Self self_;
  std::unique_ptr<CompleteGraphon> graphon_;
};

}  // namespace gmfg::core
