#include "search/search.hpp"

#include <fmt/core.h>

#include "engine/streams.hpp"
#include "report/report.hpp"
#include "run/degeneracy.hpp"
#include "run/identity.hpp"
#include "search/stability.hpp"
#include "search/starts.hpp"
#include "support/interrupt.hpp"
#include "support/memory.hpp"
#include "support/threads.hpp"
#include "yaml/scalars.hpp"

namespace gmfg::core {
namespace {

// Exploitability is quadratic in the error, so at 1e-8 a neighbourhood is only known to about 1e-4.
constexpr double same_neighbourhood = 1e-3;

// The run from one start, with plugins of its own.
class Attempt {
  Executor executor_{1};
  const Console& console_;

 public:
  Plan plan;
  Engine engine;
  Trainer trainer;
  Numbers neighbourhood;  // empty unless it converged
  size_t starts = 1;
  bool stable = false;

  Attempt(const Node& root, const Registry& registry, Console& console)
      : console_(console),
        plan(root, registry, console, 1),
        engine(plan.problem(), executor_),
        trainer(engine, plan.stages(), plan.experiment().seed) {}

  // Start 0 is that of an ordinary run. Up to a quarter of the others are constant actions, evenly spaced.
  void solve(size_t index, size_t count) {
    const size_t actions = engine.sizes().actions,
                 constants = std::min(actions, std::max<size_t>(count / 4, 2));
    const auto start = [&](Answer& answer) {
      const FieldSpan<double> policy = answer.overwrite().first;
      index <= constants
          ? fill_constant((index - 1) * (actions - 1) / std::max<size_t>(constants - 1, 1), policy)
          : fill_random(Random(stream_key(plan.experiment().seed, start_stream, 0, index)), policy);
    };
    Cancellation cancellation(console_, plan.experiment().max_seconds);
    if (!cancellation.run([&] {
          index == 0 ? trainer.prepare() : trainer.prepare(start);
          trainer.begin();
        }))
      return;
    while (!trainer.done()) {
      if (console_.interrupted() || cancellation.out_of_time() || !cancellation.run([&] { trainer.step(); }))
        return;
    }
    if (!trainer.converged()) return;
    trainer.conclude();
    neighbourhood.resize(engine.sizes().neighbourhood_size());
    engine.coupling().neighbourhood(trainer.answer().population(), trainer.answer().policy(), neighbourhood);
  }

  double value() const { return *trainer.measures().value; }

  // Its configuration starts from the result itself, so that running it gives this equilibrium again.
  void write(const fs::path& path, Console& console) {
    const OutputFolder folder(path, run_files());
    Node configuration = plan.resolved();
    configuration.set("start_from", path_node(configuration, fs::absolute(path)));
    Json summary = summary_of(plan, identity_of(plan), trainer, Stop::tolerance);
    for (const std::string& warning : degeneracies_of(engine, trainer.answer(), trainer.measures())) {
      summary["warnings"].push_back(warning);
      console.warn(path.filename().string() + ": " + warning);
    }
    write_results(folder, configuration, trainer,
                  trainer.answer().stored_action_values(trainer.action_values()), summary, console);
  }
};

using Attempts = std::vector<std::unique_ptr<Attempt>>;

// They are merged in the order of their starts, so threads change nothing.
Attempts distinct_equilibria(const std::function<std::unique_ptr<Attempt>()>& make, size_t starts,
                             const Executor& executor, Console& console) {
  constexpr size_t starts_for_thread = 4;  // at a time, so that one slow start seldom leaves the others idle
  const Stopwatch clock;
  const auto model = make();
  const NeighbourhoodDistance distance(model->engine);
  const auto fitting = static_cast<size_t>(memory_limit() / 2 / model->plan.bytes());
  const size_t at_once =
      std::clamp<size_t>(fitting, 1, executor.workers() > 1 ? starts_for_thread * executor.workers() : 1);
  Attempts found;
  for (size_t first = 0; first < starts; first += at_once) {
    Attempts batch(std::min(at_once, starts - first));
    require_memory(static_cast<double>(found.size() + batch.size() + 1) * model->plan.bytes(),
                   fmt::format("a search that has found {} equilibria", found.size()));
    executor.for_each(batch.size(), 1e9, [&](size_t /*worker*/, size_t index) {
      (batch[index] = make())->solve(first + index, starts);
    });
    if (console.interrupted()) throw Interrupted("interrupted");
    for (auto& attempt : batch) {
      if (attempt->neighbourhood.empty()) continue;
      const auto twin = std::ranges::find_if(found, [&](const auto& known) {
        return distance(known->neighbourhood, attempt->neighbourhood) < same_neighbourhood;
      });
      if (twin == found.end()) {
        found.push_back(std::move(attempt));
      } else {
        ++(*twin)->starts;
      }
    }
    console.progress(static_cast<double>(first + batch.size()) / static_cast<double>(starts), clock.seconds(),
                     fmt::format("{} equilibria", found.size()));
  }
  console.clear_progress();
  return found;
}

std::string folder_name(size_t index) { return fmt::format("equilibrium_{}", index + 1); }

// Only the files that gmfg wrote, and a folder only if nothing else is in it.
void remove_earlier_results(const OutputFolder& folder) {
  if (!folder.has("equilibria.json")) return;
  const size_t count = read_json(folder.path() / "equilibria.json").value("equilibria", Json::array()).size();
  for (size_t index = 0; index < count; ++index) {
    const fs::path path = folder.path() / folder_name(index);
    {
      const OutputFolder earlier(path, run_files());
      if (is_our_table_of_classes(earlier)) earlier.remove("classes.csv");
      for (const char* name : run_files()) earlier.remove(name);
    }
    std::error_code not_empty;
    fs::remove(path, not_empty);
  }
}

}  // namespace

Json search_equilibria(const Node& written, size_t starts, const RunOptions& options, Console& console) {
  Node root = written;
  for (const char* key : {"start_from", "reference"}) root.erase(key);
  const Registry registry(plugin_paths_of(root), console.caller());
  const auto make = [&] {
    auto attempt = std::make_unique<Attempt>(root, registry, console);
    if (attempt->plan.problem().social())
      attempt->plan.experiment()
          .place("objective")
          .fail("a search looks for equilibria, so leave this key out");
    attempt->plan.refuse_ignored_policy();
    attempt->plan.refuse_unfit_learners(attempt->engine);
    if (const Game& game = attempt->plan.problem().game(); !game.has_model())
      attempt->plan.experiment().game.fail(
          game.title() + " has only a simulator, so nothing can be shown to be an equilibrium");
    return attempt;
  };
  Cancellation cancellation(console);
  std::string game;
  cancellation.require("reading the game",
                       [&] { game = make()->plan.problem().game_instance().plugin().name; });
  const OutputFolder folder(options.out ? *options.out : fresh_folder(*options.name_new_folder_after),
                            search_files());
  if (folder.has_results() && !options.force)
    throw BadInput(folder.path().string() +
                   " already holds a search. Give --force to replace it, or another --out");

  const Executor executor(usable_threads(options.threads, console));
  Attempts found;
  cancellation.require("searching", [&] {
    found = distinct_equilibria(make, starts, executor, console);
    std::ranges::stable_sort(found, std::greater(), &Attempt::value);
    executor.for_each(found.size(), 1e9, [&](size_t /*worker*/, size_t index) {
      found[index]->stable =
          is_stable(found[index]->engine, found[index]->neighbourhood, found[index]->plan.experiment().seed);
    });
  });

  remove_earlier_results(folder);
  Json result{{"format_version", result_format_version},
              {"game", game},
              {"starts", starts},
              {"equilibria", Json::array()}};
  std::string table = "folder,value,exploitability,starts,stable\n";
  for (size_t index = 0; index < found.size(); ++index) {
    Attempt& own = *found[index];
    const double exploitability = *own.trainer.measures().exploitability;
    own.write(folder.path() / folder_name(index), console);
    table += fmt::format("{},{},{},{},{}\n", folder_name(index), own.value(), exploitability, own.starts,
                         own.stable);
    result["equilibria"].push_back({{"folder", folder_name(index)},
                                    {"value", own.value()},
                                    {"exploitability", exploitability},
                                    {"starts", own.starts},
                                    {"stable", own.stable}});
    starts -= own.starts;
  }
  result["unconverged"] = starts;
  write_file(folder.path() / "equilibria.csv", table);
  write_file(folder.path() / "equilibria.json", json_text(result, 2) + "\n");
  write_search_report(folder.path());
  result["results"] = folder.path().string();
  return result;
}

}  // namespace gmfg::core
