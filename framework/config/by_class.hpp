// A game's real parameter that differs between classes: `by_class`, a `formula`, or a table in a `file`.
#pragma once

#include "loading/registry.hpp"
#include "yaml/node.hpp"

namespace gmfg::core {

inline bool differs_by_class(const Node& value, const gmfg_parameter& parameter) {
  return parameter.type == GMFG_TYPE_REAL && value.is_map();
}

// Checks all that does not depend on the classes.
Node validate_by_class(const Node& value, const gmfg_parameter& parameter, const Registry& registry);

}  // namespace gmfg::core
