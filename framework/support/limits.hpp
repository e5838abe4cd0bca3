// The limits on users' input that docs/limits.md states.
#pragma once

#include <cstddef>

namespace gmfg::core::limits {

constexpr size_t yaml_bytes = size_t{16} << 20U;
constexpr size_t yaml_depth = 64;
constexpr size_t yaml_values = 1'000'000;        // with aliases expanded
constexpr size_t yaml_text = size_t{64} << 20U;  // bytes, with aliases expanded
constexpr size_t json_depth = 64;
constexpr size_t sweep_cells = 100'000;
constexpr int threads = 1024;

}  // namespace gmfg::core::limits
