#include "support/control_groups.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "support/files.hpp"

using namespace gmfg::core;

TEST_CASE("the container's limits are the least along its control groups") {
  std::string name = (fs::temp_directory_path() / "gmfg-XXXXXX").string();
  const fs::path root = mkdtemp(name.data());
  const auto put = [&](const char* path, const char* text) {
    fs::create_directories((root / path).parent_path());
    write_file(root / path, text);
  };
  CHECK(container_memory(root) == HUGE_VAL);
  put("proc/self/cgroup", "0::/jobs/one\n");
  put("sys/fs/cgroup/jobs/one/memory.max", "max\n");
  put("sys/fs/cgroup/jobs/memory.max", "5000\n");
  CHECK(container_memory(root) == 5000);
  put("sys/fs/cgroup/jobs/one/cpu.max", "max 100000\n");
  CHECK(container_cores(root) == HUGE_VAL);
  put("sys/fs/cgroup/jobs/cpu.max", "150000 100000\n");
  CHECK(container_cores(root) == 1.5);
  put("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/docker/unseen\n");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000\n");
  CHECK(container_memory(root) == 3000);
  put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000\n");
  CHECK(container_cores(root) == HUGE_VAL);
  put("sys/fs/cgroup/cpu,cpuacct/other/cpu.cfs_quota_us", "200000\n");
  put("sys/fs/cgroup/cpu,cpuacct/other/cpu.cfs_period_us", "50000\n");
  CHECK(container_cores(root) == 4);
  put("proc/self/cgroup", "0::/pods.slice/pod.slice:cri-containerd:7f\n");
  put("sys/fs/cgroup/pods.slice/pod.slice/memory.max", "1000\n");
  put("sys/fs/cgroup/pods.slice/pod.slice:cri-containerd:7f/memory.max", "2000\n");
  CHECK(container_memory(root) == 2000);
  fs::remove_all(root);
}
