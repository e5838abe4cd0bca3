#include "sweep/sweep.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

#include "results/history.hpp"
#include "results/stored_run.hpp"
#include "run/identity.hpp"
#include "run/start.hpp"
#include "support/interrupt.hpp"
#include "support/words.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

// The built-in plugins change only by corrections, which must not close a finished sweep.
std::vector<const Plugin*> users_plugins(const Plan& plan) {
  std::vector<const Plugin*> plugins = plan.plugins();
  std::erase_if(plugins, [](const Plugin* plugin) { return is_built_in(plugin->file); });
  return plugins;
}

void warn_of_newer_plugins(const fs::path& folder, const Plan& plan, Console& console) {
  for (const Plugin* plugin : users_plugins(plan)) {
    std::error_code fault;
    if (fs::last_write_time(plugin->file, fault) > fs::last_write_time(folder / "summary.json") && !fault)
      console.warn(plugin->file.string() +
                   " is newer than some finished cells; --force runs all cells again");
  }
}

// The same settings are another game if a user's plugin or Python code has changed. The stored answer is then
// worth something else.
bool has_changed_code(const StoredRun& run, const Plan& plan) {
  constexpr double rounding = 1e-7;
  const auto shapes_game = [](const Plugin* plugin) {
    return plugin->abi.kind == GMFG_KIND_GAME || plugin->abi.kind == GMFG_KIND_GRAPHON;
  };
  if (!plan.problem().game().has_model() || run.summary().at("value").is_null() ||
      std::ranges::none_of(users_plugins(plan), shapes_game))
    return false;
  const FlushSubnormals flushing;
  const Executor executor(1);
  Engine engine(plan.problem(), executor);
  Answer answer(engine);
  load_answer(run, engine, answer);
  const Measures now = answer.measure();
  const double value = run.summary()["value"], exploitability = run.summary().at("exploitability");
  return std::abs(*now.value - value) + std::abs(*now.exploitability - exploitability) >
         rounding * (std::abs(value) + exploitability) + 1e-13;
}

std::string warnings_in(const Json& summary) {
  return join(summary.value("warnings", std::vector<std::string>()), ". Also, ");
}

// Whether the folder holds this very run. One that only needs more iterations is taken up again.
bool is_done(const fs::path& folder, const Plan& plan, Console& console) {
  if (!fs::exists(folder / "summary.json")) return false;
  const StoredRun run(folder);
  const Json stored = run.summary().value("settings", Json::object());
  if (const auto change = first_change(stored, plan, plan.stages().size() - 1)) {
    throw BadInput(folder.string() + " holds a run with other settings: " + *change +
                   ". Give --force to run all cells again, or another --out");
  }
  if (run.edges() != plan.problem().division().edges) {
    console.warn(
        "some cells were solved on classes that do not follow the graphon's groups; --force runs all cells "
        "again");
  } else if (has_changed_code(run, plan)) {
    throw BadInput(
        folder.string() +
        " holds a run of another game: its answer is now worth something else, so the code of the game or of "
        "a graphon has changed. Give --force to run all cells again, or another --out");
  }
  warn_of_newer_plugins(folder, plan, console);
  return !first_change(stored, plan, plan.stages().size());
}

}  // namespace

Sweep::Sweep(const Node& root, const std::optional<fs::path>& out, bool force, Console& console)
    : force_(force), console_(console) {
  const Grid grid(root);
  keys_ = grid.keys();
  std::map<std::vector<fs::path>, Registry> registries;
  std::set<std::string> folders;
  bool policy_used = false;
  for (size_t index = 0; index < grid.size(); ++index) {
    if (console_.interrupted()) throw Interrupted("interrupted before any cell ran");
    Cell cell = grid.cell(index);
    try {
      const auto paths = plugin_paths_of(cell.configuration);
      const Plan plan(cell.configuration,
                      registries.try_emplace(paths, paths, console.caller()).first->second, console, 1);
      policy_used = policy_used || !plan.ignores_policy();  // one cell that uses it is enough
      if (!policy_used && index + 1 == grid.size()) plan.refuse_ignored_policy();
      largest_cell_bytes_ = std::max(largest_cell_bytes_, plan.bytes());
      while (!folders.insert(cell.folder).second) cell.folder += '_';
      cells_.push_back({cell.folder,
                        yaml_document(plan.resolved()),
                        cell.labels,
                        out && !force && is_done(*out / cell.folder, plan, console),
                        {}});
    } catch (const BadInput& fault) {
      for (size_t axis = 0; axis < keys_.size(); ++axis)
        cell.labels[axis] = keys_[axis] + " = " + cell.labels[axis];
      throw BadInput(fault.what() + ("\n  In the cell " + join(cell.labels, ", ")));
    }
  }
}

size_t Sweep::missing() const {
  return cells_.size() - static_cast<size_t>(std::ranges::count_if(cells_, &Entry::done));
}

size_t Sweep::failed() const {
  return static_cast<size_t>(
      std::ranges::count_if(cells_, [](const Entry& cell) { return !cell.error.empty(); }));
}

void Sweep::run(const OutputFolder& folder, Crew& crew, int threads_per_cell) {
  write_tables(folder.path());
  const size_t wanted = missing();
  const Stopwatch clock;
  for (size_t next = 0, running = 0, ended = 0;
       running > 0 || (next < cells_.size() && !console_.interrupted());) {
    for (; next < cells_.size() && crew.has_room() && !console_.interrupted(); ++next) {
      if (cells_[next].done) continue;
      crew.start({next, fs::absolute(folder.path() / cells_[next].folder).string(),
                  cells_[next].configuration, threads_per_cell, force_});
      ++running;
    }
    console_.progress((static_cast<double>(ended) + 0.5) / static_cast<double>(wanted), clock.seconds(),
                      fmt::format("{} of {} cells", ended, wanted));
    const auto end = crew.poll();
    if (!end) {
      pause_briefly();
      continue;
    }
    --running;
    ++ended;
    Entry& cell = cells_[end->index];
    cell.done = end->error.empty();
    if (cell.done || console_.interrupted()) continue;
    cell.error = end->error;
    console_.warn("the cell " + cell.folder + " failed: " + cell.error);
  }
  console_.clear_progress();
  write_tables(folder.path());
  repeat_warnings(folder.path());
  if (console_.interrupted())
    throw Interrupted("interrupted; the same command with --out " + folder.path().string() +
                      " goes on from here");
}

// The cells run without a console.
void Sweep::repeat_warnings(const fs::path& folder) const {
  constexpr size_t most_named = 5;
  size_t warned = 0;
  for (const Entry& cell : cells_) {
    const std::string text = cell.done ? warnings_in(read_json(folder / cell.folder / "summary.json")) : "";
    if (!text.empty() && ++warned <= most_named) console_.warn("the cell " + cell.folder + ": " + text);
  }
  if (warned > most_named)
    console_.warn(fmt::format("{} more cells have warnings, which results.csv lists", warned - most_named));
}

// results.csv has no times in it, so it is the same to the byte however the cells were run.
void Sweep::write_tables(const fs::path& folder) const {
  const std::vector<std::string> measures{"exploitability", "value",  "consistency", "converged",
                                          "iterations",     "sweeps", "samples"};
  std::string table = "folder,";
  for (const std::string& key : keys_) table += text_cell(key) + ",";
  table += "status," + join(measures, ",") + ",population_distance,policy_distance,error";
  std::vector<Json::json_pointer> occasional;  // figures that only some runs have
  for (const std::string measure : {"exploitability", "value"}) {
    for (const std::string part : {"estimate", "low", "high"}) {
      table += ",estimated_" + measure + (part == "estimate" ? "" : "_" + part);
      occasional.emplace_back(fmt::format("/estimate/{}/{}", measure, part));
    }
  }
  table += ",optimality_gap,warnings";
  occasional.emplace_back("/optimality_gap");
  table += "\n";
  Json listed = Json::array();
  for (const Entry& cell : cells_) {
    const char* status = cell.done ? "done" : cell.error.empty() ? "missing" : "failed";
    listed.push_back(
        {{"folder", cell.folder}, {"labels", cell.labels}, {"status", status}, {"error", cell.error}});
    table += text_cell(cell.folder) + ",";
    for (const std::string& label : cell.labels) table += text_cell(label) + ",";
    table += status;
    const Json summary = cell.done ? read_json(folder / cell.folder / "summary.json") : Json::object();
    for (const std::string& key : measures)
      table += "," + (summary.value(key, Json()).is_null() ? "" : json_text(summary[key]));
    const HistoryRow last = cell.done ? read_history(folder / cell.folder).back() : HistoryRow();
    table += fmt::format(",{},{},{}", measure_cell(last.population_distance),
                         measure_cell(last.policy_distance), text_cell(cell.error));
    for (const auto& place : occasional)
      table += "," + (summary.contains(place) && !summary[place].is_null() ? json_text(summary[place]) : "");
    table += "," + text_cell(warnings_in(summary)) + "\n";
  }
  write_file(
      folder / "sweep.json",
      json_text({{"format_version", result_format_version}, {"keys", keys_}, {"cells", listed}}, 1) + "\n");
  write_file(folder / "results.csv", table);
}

}  // namespace gmfg::core
