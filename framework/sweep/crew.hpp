// Who runs the cells of a sweep.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "support/console.hpp"

namespace gmfg::core {

struct Job {
  size_t index;
  std::string folder, configuration;
  int threads;
  bool force;
};

struct JobEnd {
  size_t index;
  std::string error;  // empty if it succeeded
};

class Crew {
 public:
  virtual ~Crew() = default;

  virtual bool has_room() const = 0;
  virtual void start(const Job& job) = 0;
  // Does not wait.
  virtual std::optional<JobEnd> poll() = 0;
};

// A `gmfg run` on this machine for each cell, so that a crash costs only that cell. They end with this
// process, and get the interrupts that it gets.
std::unique_ptr<Crew> crew_of_processes(size_t slots, const Console& console);
// Threads of this process, which can reach the plugins that the caller gave.
std::unique_ptr<Crew> crew_of_threads(size_t slots, const Console& console);
// Between two polls that found nothing.
void pause_briefly();

}  // namespace gmfg::core
