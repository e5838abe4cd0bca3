// How much memory a run can count on.
#pragma once

#include <filesystem>
#include <string>

namespace gmfg::core {

// The least of the machine's memory, the container's limit and the process's own limits, in bytes.
double memory_limit();
// The least limit of this process's control groups, as the files below `root` give it; infinite if none.
double container_limit(const std::filesystem::path& root = "/");

// Throws BadInput with the estimate if `what` does not fit.
void require_memory(double bytes, const std::string& what);

}  // namespace gmfg::core
