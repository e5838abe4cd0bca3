#include <fmt/core.h>

#include "cli/command.hpp"
#include "support/interrupt.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

void print_summary(const Json& summary) {
  const auto small = [&](const char* key) {
    return summary[key].is_null() ? "unavailable" : fmt::format("{:.3e}", summary[key].get<double>());
  };
  print_line("exploitability", small("exploitability"));
  print_line("value", summary["value"].is_null() ? "unavailable"
                                                 : fmt::format("{:.9g}", summary["value"].get<double>()));
  print_estimate(summary);
  if (summary.contains("optimality_gap")) print_line("optimality gap", small("optimality_gap"));
  if (summary.contains("optima"))
    print_line("optima seen",
               fmt::format("{} from {} start{}", summary["optima"].size(), summary["starts"].get<size_t>(),
                           summary["starts"] == 1 ? "" : "s"));
  if (summary.contains("regularised_exploitability"))
    print_line("regularised", small("regularised_exploitability"));
  if (summary.contains("policy_residual")) print_line("policy residual", small("policy_residual"));
  for (const auto& [key, name] :
       {std::pair{"welfare_lost", "welfare lost"}, {"price_of_anarchy", "price of anarchy"}}) {
    if (summary.value(key, Json()).is_number())
      print_line(name, fmt::format("{:.6g}", summary[key].get<double>()));
  }
  print_line("consistency", small("consistency"));
  print_line("converged", summary["converged"] ? "yes"
                          : summary["exploitability"].is_null() && summary["stopped_by"] != "max_seconds"
                              ? "unknown"
                              : "no");
  for (const char* key : {"iterations", "sweeps", "samples"}) {
    if (summary[key] != 0 || key == std::string_view("iterations")) print_line(key, json_text(summary[key]));
  }
  print_line("seconds", fmt::format("{:.3g}", summary["seconds"].get<double>()));
  print_line("results", summary["results"]);
}

Outcome run(const Arguments& arguments) {
  catch_interrupts();
  const core::Solution solution = solve(arguments.configuration(), arguments.run_options());
  Json facts = solution.summary();
  facts["results"] = solution.folder().string();
  return {facts};
}

}  // namespace

Command run_command() {
  return {"run",
          {"CONFIG"},
          "Solve the game that a YAML file describes",
          {out_option,
           set_option,
           threads_option,
           quiet_option,
           {"verbose", Option::nothing, "", "log each step, why the run stopped, and where its time went"},
           force_option,
           {"resume", Option::nothing, "", "go on from the checkpoint in the folder"}},
          run,
          print_summary};
}

}  // namespace gmfg::cli
