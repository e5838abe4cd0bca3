#include <fmt/core.h>

#include "cli/command.hpp"
#include "play/stored_play.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

// One size of the game is an object, and several are a list.
void print_table(const Json& facts) {
  const auto cell = [](const Json& mean, const Json& error, const char* form) {
    return mean.is_null() ? "unavailable"
                          : fmt::format(fmt::runtime(form), mean.get<double>()) +
                                fmt::format(" +- {:.1e}", error.get<double>());
  };
  const auto line = [](const auto&... cells) { fmt::print("{:<9}{:<10}{:<23}{:<22}{}\n", cells...); };
  line("players", "edges", "mean return", "gap to graphon value", "epsilon (a lower bound)");
  for (const Json& row : facts.is_array() ? facts : Json::array({facts})) {
    line(row["players"].get<size_t>(), row["edges"].get<std::string>(),
         cell(row["mean_return"], row["mean_return_stderr"], "{:.6g}"),
         cell(row["value_gap"], row["value_gap_stderr"], "{:.2e}"),
         cell(row["epsilon"], row["epsilon_stderr"], "{:.2e}"));
  }
}

Outcome play(const Arguments& arguments) {
  auto run = core::Solution::open(arguments.operand(0));
  return {core::play(run, arguments.caller().plugins, arguments)};
}

}  // namespace

Command play_command() {
  return {
      "play",
      {"RUN"},
      "Try a run's policy in the game of n players",
      {{"players", Option::many, "N[,N...]",
        "players drawn from the graphon (default: the run's network, or 100)"},
       {"episodes", Option::one, "M", "episodes to score (default 200); half as many more fit the deviation"},
       {"edges", Option::one, "HOW", "weighted by W (the default), or sampled from it"},
       {"seed", Option::one, "S", "the seed (default: the run's)"},
       {"json", Option::nothing, "", "print JSON: an object, or a list for several sizes"},
       threads_option,
       quiet_option},
      play,
      print_table};
}

}  // namespace gmfg::cli
