#include "sweep/sweep.hpp"

#include <fmt/core.h>

#include "cli/command.hpp"
#include "support/interrupt.hpp"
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
  catch_interrupts();
  const std::unique_ptr<Cluster> cluster = Cluster::join(arguments.caller().program);
  if (cluster && !cluster->leads()) {
    cluster->serve();
    return {};
  }
  Sweep grid(arguments.configuration(), arguments.run_options());
  const Json facts =
      cluster ? grid.run(*cluster, std::max(arguments.threads(), 1)) : grid.run(&arguments.caller().program);
  return {facts, facts["failed"] > 0 ? 1 : 0};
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
