// Opens one plugin library. Libraries are never unloaded: an exception or a worker thread may outlive a run.
#pragma once

#include <gmfg/detail/caller.hpp>

#include "loading/plugin.hpp"

namespace gmfg::core {

inline bool is_python(const fs::path& file) { return file.extension() == ".py"; }

// All throw BadInput with the cause, leaving it to the caller to name the file.
std::vector<Plugin> load_library(const fs::path& file);
// A library, or a Python file if the caller can load one.
std::vector<Plugin> load_plugins(const fs::path& file, const binding::Plugins& caller);
std::vector<Plugin> plugins_of(const binding::PluginSet& set);
// Looks at the ELF headers, because the loader meets a truncated file with SIGBUS.
void inspect_library(const fs::path& file);

}  // namespace gmfg::core
