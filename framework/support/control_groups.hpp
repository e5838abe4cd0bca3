// The limits that a container or a batch system sets through Linux's control groups.
#pragma once

#include <filesystem>

namespace gmfg::core {

// Each is the least along this process's groups, as the files below `root` give it, and infinite if none.
double container_memory(const std::filesystem::path& root = "/");
double container_cores(const std::filesystem::path& root = "/");

}  // namespace gmfg::core
