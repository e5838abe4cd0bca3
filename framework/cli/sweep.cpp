#include "sweep/sweep.hpp"

#include <fmt/core.h>

#include "cli/command.hpp"
#include "report/report.hpp"
#include "support/memory.hpp"
#include "support/threads.hpp"
#include "sweep/cluster.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

void print_cells(const Json& facts) {
  const size_t cells = facts["cells"], missing = facts["missing"], failed = facts["failed"];
  fmt::print("{:<9}{} ({} run now, {} already done, {} failed)\n", "cells", cells, missing - failed,
             cells - missing, failed);
  for (const std::string best : facts["best"]) fmt::print("{:<9}{}\n", "best", best);
  fmt::print("{:<9}{}\n", "results", facts["results"].get<std::string>());
}

Outcome sweep(const Arguments& arguments) {
  arguments.catch_interrupts();
  Console console = arguments.console();
  const bool in_process = arguments.caller().in_process;
  const std::unique_ptr<Cluster> cluster = in_process ? nullptr : Cluster::join(console);
  if (cluster && !cluster->leads()) {
    cluster->serve();
    return {};
  }
  const std::optional<fs::path> out = arguments.text("out");
  std::optional<Sweep> planned;
  Cancellation(console).require("checking the cells, before any ran", [&] {
    planned.emplace(arguments.configuration(), out, arguments.has("force"), console);
  });
  Sweep& grid = *planned;
  const size_t threads = arguments.threads() > 0 ? arguments.threads() : available_cores(),
               missing = grid.missing();
  const OutputFolder folder(out ? *out : fresh_folder(arguments.operand(0)), sweep_files());
  if (cluster) {
    grid.run(folder, *cluster, std::max(arguments.threads(), 1));
  } else {
    const auto fitting = static_cast<size_t>(memory_limit() / grid.largest_cell_bytes());
    const size_t slots = std::max<size_t>(std::min({threads, missing, fitting}), 1);
    grid.run(folder, *(in_process ? crew_of_threads : crew_of_processes)(slots, console),
             static_cast<int>(threads / slots));
  }
  return {{{"cells", grid.cells()},
           {"missing", missing},
           {"failed", grid.failed()},
           {"best", write_sweep_report(folder.path())},
           {"results", folder.path().string()}},
          grid.failed() > 0 ? 1 : 0};
}

}  // namespace

Command sweep_command() {
  return {"sweep",
          {"CONFIG"},
          "Run the grid under the key `sweep`, and compare its cells",
          {{"out", Option::one, "DIR",
            "the folder (default: a new one under runs/); cells that it holds are not run again"},
           set_option,
           {"threads", Option::one, "N", "threads to use (default: all cores, or 1 for each MPI rank)"},
           quiet_option,
           {"force", Option::nothing, "", "run all cells again"}},
          sweep,
          print_cells};
}

}  // namespace gmfg::cli
