#include "support/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>
#include <gmfg/error.hpp>

#include <cmath>
#include <fstream>

#include "support/words.hpp"

namespace gmfg::core {

double container_limit(const std::filesystem::path& root) {
  double least = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto fields = split(line, ':');
    if (fields.size() < 3 || !(fields[1].empty() || fields[1] == "memory")) continue;
    const char* name = fields[1].empty() ? "memory.max" : "memory.limit_in_bytes";  // version 2, or 1
    // Any ancestor may hold the limit; inside a container, only the top of the tree exists.
    for (auto group = std::filesystem::path(fields[2]).relative_path();; group = group.parent_path()) {
      std::ifstream file(root / "sys/fs/cgroup" / fields[1] / group / name);
      if (uint64_t bytes = 0; file >> bytes) least = std::min(least, static_cast<double>(bytes));
      if (group.empty()) break;
    }
  }
  return least;
}

double memory_limit() {
  static const double limit = [] {
    double least = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
      rlimit own{};
      if (getrlimit(resource, &own) == 0) least = std::min(least, static_cast<double>(own.rlim_cur));
    }
    return std::min(least, container_limit());
  }();
  return limit;
}

void require_memory(double bytes, const std::string& what) {
  if (bytes <= memory_limit()) return;
  throw BadInput(what + " would need about " + in_bytes(bytes) + " of memory, and the limit here is " +
                 in_bytes(memory_limit()));
}

}  // namespace gmfg::core
