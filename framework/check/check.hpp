// Conformance checks on a plugin. A check throws if it finds a fault.
#pragma once

#include <functional>

#include "loading/instance.hpp"

namespace gmfg::core {

// The plugin under test, with its parameters, and the game on which a learner is tried.
struct Subject {
  const Plugin& plugin;
  Node entry;
  const Registry& registry;
  std::string game;

  std::unique_ptr<Instance> make() const {
    return std::make_unique<Instance>(entry, plugin.abi.kind, registry);
  }
};

struct Check {
  const char* name;
  void (*run)(const Subject& subject);
  bool basic = false;  // the later checks would only meet its fault again
};

std::vector<Check> game_checks();
std::vector<Check> graphon_checks();
std::vector<Check> policy_checks();
std::vector<Check> learner_checks();

inline void require(bool holds, const std::string& fault) {
  if (!holds) throw std::runtime_error(fault);
}

// Whether two numbers differ by more than this share of their size, plus a hair.
bool differ(double first, double second, double share = 1e-11);

// Computes each case alone, and then all of them on several threads at once, again and again.
void require_same_under_threads(size_t cases, const std::function<Numbers(size_t)>& compute);

}  // namespace gmfg::core
