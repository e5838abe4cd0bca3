#include "search/search.hpp"

#include <fmt/core.h>

#include "answer/legality.hpp"
#include "continuous/certificate.hpp"
#include "report/report.hpp"
#include "report/saving.hpp"
#include "run/attempt.hpp"
#include "run/degeneracy.hpp"
#include "run/identity.hpp"
#include "run/output.hpp"
#include "run/trial_policies.hpp"
#include "search/stability.hpp"
#include "support/interrupt.hpp"
#include "support/memory.hpp"
#include "support/threads.hpp"
#include "yaml/scalars.hpp"

namespace gmfg::core {
namespace {

// Exploitability is quadratic in the error, so at 1e-8 a neighbourhood is only known to about 1e-4.
constexpr double same_neighbourhood = 1e-3;

struct Finding : Attempt {
  Numbers neighbourhood;  // empty unless it converged
  size_t starts = 1;
  bool stable = false;

  explicit Finding(const Plan& first) : Attempt(first.experiment(), {.threads = 1}, first.model()) {}

  // Start 0 is that of an ordinary run.
  void search_from(size_t index, size_t count) {
    std::function<void(Answer&)> start;
    if (index > 0)
      start = [&](Answer& answer) { fill_trial(index - 1, count, plan.experiment().seed, answer.policy); };
    Cancellation cancellation(console, plan.experiment().max_seconds);
    solve(start, cancellation);
    if (!has_converged) return;
    neighbourhood.resize(engine.sizes().neighbourhood_size());
    if (const auto& certificate = trainer.measures().certificate)
      return static_cast<void>(neighbourhood = certificate->neighbourhood);
    engine.coupling().neighbourhood(trainer.answer().population, trainer.answer().policy, neighbourhood);
  }

  // Its configuration starts from the result itself, so that running it gives this equilibrium again.
  Solution solution(const std::string& name, const fs::path& folder) {
    const Model::Lock lock(*plan.model());
    Node configuration = plan.resolved();
    configuration.set("start_from",
                      path_node(configuration, folder.empty() ? "." : fs::absolute(folder / name)));
    Json summary = summary_of(plan, identity_of(plan), trainer, Stop::tolerance);
    for (const std::string& warning : degeneracies_of(engine, trainer.answer(), trainer.measures())) {
      summary["warnings"].push_back(warning);
      console.warn(fmt::format("{}: {}", name, warning));
    }
    return solution_of(configuration, trainer,
                       stored_action_values(engine, trainer.answer(), trainer.action_values()),
                       std::move(summary));
  }
};

using Findings = std::vector<std::unique_ptr<Finding>>;

// They are merged in the order of their starts, so threads change nothing.
Findings distinct_equilibria(const Plan& plan, size_t starts, const Executor& executor) {
  Console& console = Console::current();
  constexpr size_t starts_for_thread = 4;  // at a time, so that one slow start seldom leaves the others idle
  const Stopwatch clock;
  const NeighbourhoodDistance distance(plan.model()->engine());
  const auto fitting = static_cast<size_t>(memory_limit() / 2 / plan.bytes());
  const size_t at_once =
      std::clamp<size_t>(fitting, 1, executor.workers() > 1 ? starts_for_thread * executor.workers() : 1);
  Findings found;
  for (size_t first = 0; first < starts; first += at_once) {
    Findings batch(std::min(at_once, starts - first));
    require_memory(static_cast<double>(found.size() + batch.size() + 1) * plan.bytes(),
                   fmt::format("a search that has found {} equilibria", found.size()));
    executor.for_each(batch.size(), 1e9, [&](size_t /*worker*/, size_t index) {
      (batch[index] = std::make_unique<Finding>(plan))->search_from(first + index, starts);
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
      earlier.remove_results();
      earlier.remove_inputs();
      earlier.remove("checkpoint");
    }
    std::error_code not_empty;
    fs::remove(path, not_empty);
  }
}

}  // namespace

Study search_equilibria(Configuration configuration, std::optional<int64_t> asked_starts,
                        const RunOptions& options) {
  Console& console = Console::current();
  const auto starts = static_cast<size_t>(asked_starts.value_or(32));
  for (const char* key : {"start_from", "reference"}) configuration.root.erase(key);
  Cancellation cancellation(console);
  std::optional<Plan> plan;
  cancellation.require("reading the game", [&] {
    plan.emplace(configuration, ModelOptions{.threads = 1, .apart = true});
    if (plan->problem().social())
      plan->experiment().place("objective").fail("a search looks for equilibria, so leave this key out");
    if (const Experiment& own = plan->experiment(); own.soft || own.entropy > 0)
      own.place(own.soft ? "objective" : "entropy")
          .fail("a search judges stability by exact best responses, so leave this key out");
    plan->refuse_ignored_policy();
    plan->refuse_unfit_learners(plan->model()->engine());
    plan->model()->engine().require_levels();
    if (const Game& game = plan->problem().game(); !game.has_model())
      plan->experiment().game.fail(game.title() +
                                   " has only a simulator, so nothing can be shown to be an equilibrium");
  });
  Study study{options.folder().value_or("")};
  std::optional<OutputFolder> folder;
  if (!study.folder.empty()) folder.emplace(study.folder, search_files());
  if (folder && folder->has_results() && !options.force)
    throw BadInput(fmt::format("{} already holds a search. Give {} to replace it, or another {}",
                               study.folder.string(), option_text("force"), option_text("out")));

  const Executor executor(usable_threads(options.model.threads, console));
  Findings found;
  cancellation.require("searching", [&] {
    found = distinct_equilibria(*plan, starts, executor);
    std::ranges::stable_sort(found, std::greater(), &Attempt::value);
    executor.for_each(found.size(), 1e9, [&](size_t /*worker*/, size_t index) {
      Finding& own = *found[index];
      std::optional<ContinuousEquations> equations;
      if (const auto& certificate = own.trainer.measures().certificate)
        equations.emplace(own.engine, certificate, own.trainer.answer().population);
      own.stable = is_stable(own.engine, own.neighbourhood, own.plan.experiment().seed,
                             equations ? &*equations : nullptr);
    });
  });

  if (folder) remove_earlier_results(*folder);
  size_t unconverged = starts;
  Json result{{"format_version", result_format_version},
              {"game", plan->problem().game_instance().plugin().name},
              {"starts", starts},
              {"equilibria", Json::array()}};
  std::string table = "folder,value,exploitability,starts,stable\n";
  for (size_t index = 0; index < found.size(); ++index) {
    Finding& own = *found[index];
    const double exploitability = *own.trainer.measures().exploitability;
    Solution solution = own.solution(folder_name(index), study.folder);
    if (folder) {
      save(solution, OutputFolder(study.folder / folder_name(index), run_files()));
    } else {
      study.runs.emplace(folder_name(index), std::move(solution));
    }
    table += fmt::format("{},{},{},{},{}\n", folder_name(index), own.value(), exploitability, own.starts,
                         own.stable);
    result["equilibria"].push_back({{"folder", folder_name(index)},
                                    {"value", own.value()},
                                    {"exploitability", exploitability},
                                    {"starts", own.starts},
                                    {"stable", own.stable}});
    unconverged -= own.starts;
  }
  result["unconverged"] = unconverged;
  study.put("equilibria.csv", table);
  study.put("equilibria.json", json_text(result, 2) + "\n");
  study.put("report.html", search_report(study));
  if (unconverged > 0)
    console.warn(
        fmt::format("{} of {} starts did not reach the tolerance, and were left out; a single run says how "
                    "far its one start gets",
                    unconverged, starts));
  console.note("A search proves nothing about the equilibria that it did not find.");
  return study;
}

}  // namespace gmfg::core
