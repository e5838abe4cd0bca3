#include "report/report.hpp"

#include <fmt/core.h>

#include "cli/command.hpp"
#include "results/folder.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

Outcome report(const Arguments& arguments) {
  const fs::path path = arguments.operand(0);
  if (std::error_code fault; fs::exists(path / "sweep.json", fault)) {
    const OutputFolder held(path, sweep_files());
    write_file(path / "report.html", sweep_report({path}).page);
  } else if (fs::exists(path / "equilibria.json", fault)) {
    const OutputFolder held(path, search_files());
    write_file(path / "report.html", search_report({path}));
  } else {
    const auto run = core::Solution::open(path);
    const OutputFolder held(path, run_files());
    write_file(path / "report.html", run_report(run));
  }
  return {(path / "report.html").string()};
}

void print_path(const Json& path) { fmt::print("{}\n", path.get<std::string>()); }

}  // namespace

Command report_command() {
  return {"report", {"DIR"}, "Write report.html again, for a run, a sweep or a search",
          {},       report,  print_path};
}

}  // namespace gmfg::cli
