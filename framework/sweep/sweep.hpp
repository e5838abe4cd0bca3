// A grid of runs: checks every cell, runs those that are missing, and tabulates them.
#pragma once

#include "results/study.hpp"
#include "run/session.hpp"
#include "sweep/worker_pool.hpp"

namespace gmfg::core {

class Sweep {
 public:
  // Validates all cells, and finds out which ones the folder already holds. Writes nothing.
  Sweep(Configuration configuration, RunOptions options);

  // Both write the tables even when they are interrupted, and then throw Interrupted. They return the counts
  // of the cells and the best settings.
  Json run(WorkerPool& pool, int threads_per_cell);
  // On this machine: in processes of this program if it is given, and otherwise on threads.
  Json run(const std::vector<std::string>* program);
  Study& study() { return study_; }

 private:
  struct Entry {
    std::string folder, configuration;
    InputFiles inputs;
    std::vector<std::string> labels;
    bool done = false;
    std::string error{};
  };

  void check_cells();
  size_t missing() const;
  void run_missing(WorkerPool& pool, int threads_per_cell);
  void write_tables();
  void repeat_warnings() const;

  Configuration configuration_;
  RunOptions options_;
  Console& console_ = Console::current();
  std::vector<std::string> keys_;
  std::vector<Entry> cells_;
  double largest_cell_bytes_ = 0;
  Study study_;
};

}  // namespace gmfg::core
