#include "support/memory.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "support/files.hpp"

using namespace gmfg::core;

TEST_CASE("the container's limit is the least along its control groups") {
  std::string name = (fs::temp_directory_path() / "gmfg-XXXXXX").string();
  const fs::path root = mkdtemp(name.data());
  const auto put = [&](const char* path, const char* text) {
    fs::create_directories((root / path).parent_path());
    write_file(root / path, text);
  };
  CHECK(container_limit(root) == HUGE_VAL);
  put("proc/self/cgroup", "0::/jobs/one\n");
  put("sys/fs/cgroup/jobs/one/memory.max", "max\n");
  put("sys/fs/cgroup/jobs/memory.max", "5000\n");
  CHECK(container_limit(root) == 5000);
  put("proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/unseen\n");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000\n");
  CHECK(container_limit(root) == 3000);
  fs::remove_all(root);
}
