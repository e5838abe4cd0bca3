#include "play/stored_play.hpp"

#include <fmt/core.h>
#include "model/model.hpp"
#include "play/record.hpp"
#include "report/report.hpp"
#include "results/folder.hpp"
#include "run/start.hpp"
#include "support/words.hpp"

namespace gmfg::core {

namespace {

PlayRecord record_of(const Solution& run, const binding::Plugins& plugins, const Options& options) {
  Console& console = Console::current();
  std::vector<int64_t> sizes = options.integers("players", 1, 1e9);
  const auto episodes = static_cast<size_t>(options.integer("episodes", 2, 1e12).value_or(200));
  const std::string edges = lower_case(options.text("edges").value_or("weighted"));
  if (edges != "weighted" && edges != "sampled")
    throw BadInput(option_text("edges") + " is weighted or sampled, not " + in_quotes(edges));

  Model model(Configuration{problem_in(run.configuration()), plugins}.validate(),
              {options.threads(), Inherited{.equal_classes = run.has_equal_classes()}});
  const auto seed =
      static_cast<uint64_t>(options.integer("seed", 0, HUGE_VAL).value_or(model.experiment().seed));
  run.require_fit(model.problem().stored_sizes(), model.problem().game().dimensions());
  if (sizes.empty() && model.problem().nodes() != nullptr && options.has("edges"))
    throw BadInput(option_text("edges") + " needs " + option_text("players") +
                   ": a network's own players have its own edges");
  if (sizes.empty() && model.problem().nodes() == nullptr) sizes = {100};

  Answer answer = answer_of(run, model.engine());
  Measures measures = measure(model.engine(), answer);
  const Json stored = run.summary().value("value", Json());
  if (measures.value && stored.is_number() &&
      std::abs(*measures.value - stored.get<double>()) > 1e-8 * std::abs(*measures.value) + 1e-12) {
    console.warn(
        fmt::format("the policy was worth {:.9g} and is now worth {:.9g}, so it, the game or the network has "
                    "changed since the run",
                    stored.get<double>(), *measures.value));
  }

  // With continuous actions, the players follow the policy's points, and may deviate to the levels too.
  std::optional<Problem> problem;
  std::optional<Engine> own_engine;
  if (!answer.points.empty()) {
    own_engine.emplace(problem.emplace(model.problem(), answer.points), model.engine().executor());
    own_engine->tabulate();
    const Field weights = std::exchange(answer.policy, Field(problem->sizes().policy()));
    for (int time = 0; time < problem->sizes().steps(); ++time) {
      for (size_t index = 0; index < problem->sizes().blocks(); ++index)
        std::ranges::copy(weights.tile(problem->sizes().block(index), time),
                          answer.policy.tile(problem->sizes().block(index), time).data);
    }
  }
  Engine& engine = own_engine ? *own_engine : model.engine();
  PlayRecord record(measures.value, std::move(measures.class_values));
  const auto play_with = [&](const Players& players) {
    record.add(players, play(engine, players, answer.policy, answer.population, episodes, seed, console),
               seed);
  };
  if (sizes.empty()) play_with(players_of_network(engine));
  for (const int64_t count : sizes)
    play_with(players_of_graphon(engine, static_cast<size_t>(count), edges == "sampled", seed));
  return record;
}

bool is_in_its_folder(const Solution& run) {
  const fs::path summary = run.folder() / "summary.json";
  return !run.folder().empty() && fs::is_regular_file(summary) &&
         MappedFile(summary).bytes() == run.text("summary.json").view;
}

}  // namespace

Json play(Solution& run, const binding::Plugins& plugins, const Options& options) {
  Console& console = Console::current();
  std::optional<PlayRecord> record;
  Cancellation(console).require("playing", [&] { record = record_of(run, plugins, options); });
  try {
    std::optional<OutputFolder> folder;
    if (is_in_its_folder(run)) folder.emplace(run.folder(), run_files());
    if (folder && folder->has("play.json"))
      run.set_text("play.json", std::string(MappedFile(run.folder() / "play.json").bytes()));
    record->add_to(run);
    if (folder) {
      for (const char* name : {"play.csv", "play.json"}) write_file(run.folder() / name, run.text(name).view);
      write_file(run.folder() / "report.html", run_report(run));
      console.note("each player's figures are in " + (run.folder() / "play.csv").string());
    }
  } catch (const BadInput& fault) {
    console.warn(std::string("the figures were not stored: ") + fault.what());
  }
  return record->summaries().size() == 1 ? record->summaries()[0] : record->summaries();
}

}  // namespace gmfg::core
