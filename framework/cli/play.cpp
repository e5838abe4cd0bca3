#include <fmt/core.h>

#include "cli/command.hpp"
#include "play/record.hpp"
#include "report/report.hpp"
#include "results/folder.hpp"
#include "run/start.hpp"
#include "support/memory.hpp"
#include "support/threads.hpp"
#include "support/words.hpp"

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

Outcome play_run(const Arguments& arguments, Console& console) {
  std::vector<int64_t> sizes = arguments.integers("players", 1, 1e9);
  const auto episodes = static_cast<size_t>(arguments.integer("episodes", 2, 1e12).value_or(200));
  const std::string edges = lower_case(arguments.text("edges").value_or("weighted"));
  if (edges != "weighted" && edges != "sampled")
    throw BadInput("--edges is weighted or sampled, not " + in_quotes(edges));

  const StoredRun run(arguments.operand(0));
  const Node root = problem_in(run.folder() / "config.yaml");
  const Registry registry(plugin_paths_of(root), arguments.caller());
  const Experiment experiment = validate_experiment(root, registry);
  const auto seed = static_cast<uint64_t>(arguments.integer("seed", 0, HUGE_VAL).value_or(experiment.seed));
  const Executor executor(usable_threads(arguments.threads(), console));
  const Problem problem(experiment, registry, console, executor.workers(),
                        {.equal_classes = run.has_equal_classes()});
  run.require_fit(problem.stored_sizes());
  require_memory(problem.host_bytes(), "the run");
  if (sizes.empty() && problem.nodes() != nullptr && arguments.has("edges"))
    throw BadInput("--edges needs --players: a network's own players have its own edges");
  if (sizes.empty() && problem.nodes() == nullptr) sizes = {100};

  Engine engine(problem, executor);
  Answer answer(engine);
  load_answer(run, engine, answer);
  Measures measures = answer.measure();
  const Json stored = run.summary().value("value", Json());
  if (measures.value && stored.is_number() &&
      std::abs(*measures.value - stored.get<double>()) > 1e-8 * std::abs(*measures.value) + 1e-12) {
    console.warn(
        fmt::format("the policy was worth {:.9g} and is now worth {:.9g}, so it, the game or the network has "
                    "changed since the run",
                    stored.get<double>(), *measures.value));
  }

  PlayRecord record(measures.value, std::move(measures.class_values));
  const auto play_with = [&](const Players& players) {
    record.add(players,
               core::play(engine, players, answer.policy(), answer.population(), episodes, seed, console),
               seed);
  };
  if (sizes.empty()) play_with(players_of_network(engine));
  for (const int64_t count : sizes)
    play_with(players_of_graphon(engine, static_cast<size_t>(count), edges == "sampled", seed));

  try {
    const OutputFolder folder(run.folder(), run_files());
    record.write(folder.path());
    write_run_report(run);
    console.note("each player's figures are in " + (folder.path() / "play.csv").string());
  } catch (const BadInput& fault) {
    console.warn(std::string("the figures were not stored: ") + fault.what());
  }
  return {record.summaries().size() == 1 ? record.summaries()[0] : record.summaries()};
}

Outcome play(const Arguments& arguments) {
  Console console = arguments.console();
  Outcome outcome;
  Cancellation(console).require("playing", [&] { outcome = play_run(arguments, console); });
  return outcome;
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
