// Checks a plugin's entry in a configuration against the plugin's schema.
#pragma once

#include "loading/registry.hpp"
#include "yaml/scalars.hpp"

namespace gmfg::core {

Range range_of(const gmfg_parameter& parameter);

// The entry as a mapping, with `name` first and every default filled in. `fallback` names the plugin when
// the entry does not. `host_keys` may stand beside the parameters, and are left out of the result.
Node validate_plugin(const Node& entry, uint32_t kind, const Registry& registry,
                     const std::string& fallback = {}, const std::vector<std::string>& host_keys = {});

// One parameter's value in its usual spelling.
Node validate_value(const Node& value, const gmfg_parameter& parameter, const Registry& registry);

// YAML that a plugin supplies as a default, standing at `place`.
Node default_at(const Node& place, const std::string& yaml);

}  // namespace gmfg::core
