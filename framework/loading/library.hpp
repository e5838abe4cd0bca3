// Opens one plugin library. Libraries are never unloaded: an exception or a worker thread may outlive a run.
#pragma once

#include "loading/plugin.hpp"

namespace gmfg::core {

// Both throw BadInput with the cause, leaving it to the caller to name the file.
std::vector<Plugin> load_library(const fs::path& file);
// Looks at the ELF headers, because the loader meets a truncated file with SIGBUS.
void inspect_library(const fs::path& file);

}  // namespace gmfg::core
