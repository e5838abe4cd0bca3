// Who runs the cells of a sweep.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "model/model.hpp"
#include "results/solution.hpp"

namespace gmfg::core {

struct Job {
  size_t index;
  std::string folder;  // empty if it stays in memory
  std::string configuration;
  int threads;
  bool force;
  InputFiles inputs{};  // for a thread
};

struct JobEnd {
  size_t index;
  std::string error;                   // empty if it succeeded
  std::optional<Solution> solution{};  // if it has no folder
};

class WorkerPool {
 public:
  virtual ~WorkerPool() = default;

  virtual bool has_room() const = 0;
  virtual void start(const Job& job) = 0;
  // Does not wait.
  virtual std::optional<JobEnd> poll() = 0;
};

// A `gmfg run` on this machine for each cell, so that a crash costs only that cell. They end with this
// process, and get the interrupts that it gets.
std::unique_ptr<WorkerPool> pool_of_processes(size_t slots, const std::vector<std::string>& program);
// Threads of this process, which can reach the plugins and the base of this configuration.
std::unique_ptr<WorkerPool> pool_of_threads(size_t slots, const Configuration& shared);
// Between two polls that found nothing.
void pause_briefly();

}  // namespace gmfg::core
