// A plugin as its library describes it.
#pragma once

#include <gmfg/error.hpp>
#include <gmfg/table.hpp>
#include <vector>

#include <memory>
#include "support/files.hpp"

namespace gmfg::core {

constexpr uint32_t all_kinds[] = {GMFG_KIND_GAME, GMFG_KIND_GRAPHON, GMFG_KIND_POLICY, GMFG_KIND_LEARNER};
std::string kind_name(uint32_t kind);

// The keys that the host reads beside a learner's parameters.
const std::vector<std::string>& learner_host_keys();
bool is_plain_name(std::string_view name);
std::vector<std::string> choices_of(const gmfg_parameter& parameter);

struct Plugin {
  std::shared_ptr<const gmfg_plugin>
      record;  // tells it from any other, and keeps one that is in no library alive
  gmfg_plugin abi;
  std::string name, version, description, equations, source;
  std::vector<gmfg_parameter> parameters;
  std::vector<gmfg_layer> layers;
  std::vector<std::string> populations;
  fs::path file;
  bool built_in = false, hides_built_in = false;
  bool given = false;  // by the caller

  // Throws BadInput if the record breaks the ABI's rules.
  Plugin(std::shared_ptr<const gmfg_plugin> described, fs::path library);
  std::string title() const { return kind_name(abi.kind) + " '" + name + "'"; }
};

}  // namespace gmfg::core
