#include <fmt/core.h>

#include "cli/command.hpp"
#include "search/search.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

void print_equilibria(const Json& found) {
  const auto row = [](const auto&... cells) { fmt::print("{:<16}{:<16}{:<16}{:<8}{}\n", cells...); };
  row("folder", "value", "exploitability", "starts", "stable");
  for (const Json& own : found["equilibria"]) {
    row(own["folder"].get<std::string>(), fmt::format("{:.9g}", own["value"].get<double>()),
        fmt::format("{:.3e}", own["exploitability"].get<double>()), own["starts"].get<size_t>(),
        own["stable"] ? "yes" : "no");
  }
  print_line("results", found["results"]);
}

Outcome equilibria(const Arguments& arguments) {
  const Study study = search_equilibria(arguments.configuration(), arguments.integer("starts", 1, 1e6),
                                        arguments.run_options());
  Json found = study.json("equilibria.json");
  found["results"] = study.folder.string();
  return {found};
}

}  // namespace

Command equilibria_command() {
  return {"equilibria",
          {"CONFIG"},
          "Search for a game's equilibria from many starts",
          {{"starts", Option::one, "N", "how many (default 32)"},
           out_option,
           set_option,
           threads_option,
           quiet_option,
           force_option},
          equilibria,
          print_equilibria};
}

}  // namespace gmfg::cli
