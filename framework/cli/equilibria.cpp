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
  Console console = arguments.console();
  const auto starts = static_cast<size_t>(arguments.integer("starts", 1, 1e6).value_or(32));
  const Json found = search_equilibria(arguments.configuration(), starts, arguments.run_options(), console);
  if (const size_t short_of = found["unconverged"]; short_of > 0)
    console.warn(
        fmt::format("{} of {} starts did not reach the tolerance, and were left out; `gmfg run` says how far "
                    "its one start gets",
                    short_of, starts));
  console.note("A search proves nothing about the equilibria that it did not find.");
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
