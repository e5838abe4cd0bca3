// Who runs the cells of a sweep. Each cell is a `gmfg run` of its own, so a crash costs only that cell.
#pragma once

#include <memory>
#include <optional>
#include <string>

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

// Processes on this machine, which end with this one, and get the interrupts that it gets.
std::unique_ptr<Crew> local_crew(size_t slots);
// Between two polls that found nothing.
void pause_briefly();

}  // namespace gmfg::core
