#include "support/control_groups.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>

#include "support/files.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

// The first numbers of a file. A missing file, "max" and -1 all give none.
std::vector<double> limits_in(const fs::path& path) {
  std::vector<double> numbers;
  std::ifstream file(path);
  for (int64_t number = 0; file >> number && number > 0;) numbers.push_back(static_cast<double>(number));
  return numbers;
}

// limit(folder, unified) reads one group, of version 2 (unified) or version 1.
template <class Limit>
double least_limit(const fs::path& root, const std::string& controller, const Limit& limit) {
  double least = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto fields = split(line, ':');
    if (fields.size() < 3) continue;
    // The path is the rest of the line: containerd and systemd put colons in it.
    const fs::path own = line.substr(fields[0].size() + fields[1].size() + 2);
    const bool unified = fields[1].empty();
    if (!unified && std::ranges::count(split(fields[1], ','), controller) == 0) continue;
    // Any ancestor may hold the limit; inside a container, only the top of the tree exists.
    for (auto group = own.relative_path();; group = group.parent_path()) {
      for (const std::string& mount : {fields[1], unified ? fields[1] : controller})
        least = std::min(least, limit(root / "sys/fs/cgroup" / mount / group, unified));
      if (group.empty()) break;
    }
  }
  return least;
}

}  // namespace

double container_memory(const fs::path& root) {
  return least_limit(root, "memory", [](const fs::path& group, bool unified) {
    const auto bytes = limits_in(group / (unified ? "memory.max" : "memory.limit_in_bytes"));
    return bytes.empty() ? HUGE_VAL : bytes[0];
  });
}

// A quota is so many microseconds of processor time in each period.
double container_cores(const fs::path& root) {
  return least_limit(root, "cpu", [](const fs::path& group, bool unified) {
    const auto quota = limits_in(group / (unified ? "cpu.max" : "cpu.cfs_quota_us"));
    const auto period = unified ? quota : limits_in(group / "cpu.cfs_period_us");
    return quota.empty() || period.empty() ? HUGE_VAL : quota.front() / period.back();
  });
}

}  // namespace gmfg::core
