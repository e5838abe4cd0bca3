// A grid of runs in one folder: checks every cell, runs those that are missing, and tabulates them.
#pragma once

#include "results/folder.hpp"
#include "support/console.hpp"
#include "support/json.hpp"
#include "sweep/crew.hpp"
#include "sweep/grid.hpp"

namespace gmfg::core {

class Sweep {
 public:
  // Validates all cells, and finds out which ones `out` already holds. Writes nothing.
  Sweep(const Node& root, const std::optional<fs::path>& out, bool force, Console& console);

  size_t cells() const { return cells_.size(); }
  size_t missing() const;
  size_t failed() const;
  double largest_cell_bytes() const { return largest_cell_bytes_; }

  // Writes results.csv and sweep.json even when it is interrupted, and then throws Interrupted.
  void run(const OutputFolder& folder, Crew& crew, int threads_per_cell);

 private:
  struct Entry {
    std::string folder, configuration;
    std::vector<std::string> labels;
    bool done = false;
    std::string error;
  };

  void write_tables(const fs::path& folder) const;
  void repeat_warnings(const fs::path& folder) const;

  std::vector<std::string> keys_;
  std::vector<Entry> cells_;
  bool force_;
  Console& console_;
  double largest_cell_bytes_ = 0;
};

}  // namespace gmfg::core
