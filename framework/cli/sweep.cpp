#include "sweep/sweep.hpp"

#include <fmt/core.h>

#include "cli/command.hpp"
#include "config/yaml.hpp"
#include "report/report.hpp"
#include "support/interrupt.hpp"
#include "support/memory.hpp"
#include "support/threads.hpp"
#include "sweep/cluster.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

int sweep(const Arguments& arguments) {
  catch_interrupts();
  const std::unique_ptr<Cluster> cluster = Cluster::join();
  if (cluster && !cluster->leads()) {
    cluster->serve();
    return 0;
  }
  Console console(arguments.has("quiet"));
  const std::optional<fs::path> out = arguments.text("out");
  Sweep grid(with_settings(read_yaml(arguments.operand(0)), arguments.texts("set")), out,
             arguments.has("force"), console);
  const size_t threads = arguments.threads() > 0 ? arguments.threads() : available_cores(),
               missing = grid.missing();
  const OutputFolder folder(out ? *out : fresh_folder(arguments.operand(0)), sweep_files());
  if (cluster) {
    grid.run(folder, *cluster, std::max(arguments.threads(), 1));
  } else {
    const auto fitting = static_cast<size_t>(memory_limit() / grid.largest_cell_bytes());
    const size_t slots = std::max<size_t>(std::min({threads, missing, fitting}), 1);
    grid.run(folder, *local_crew(slots), static_cast<int>(threads / slots));
  }
  const std::string best = write_sweep_report(folder.path());
  fmt::print("{:<9}{} ({} run now, {} already done, {} failed)\n", "cells", grid.cells(),
             missing - grid.failed(), grid.cells() - missing, grid.failed());
  if (!best.empty()) fmt::print("{:<9}{}\n", "best", best);
  fmt::print("{:<9}{}\n", "results", folder.path().string());
  return grid.failed() > 0 ? 1 : 0;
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
          sweep};
}

}  // namespace gmfg::cli
