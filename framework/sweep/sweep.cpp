#include "sweep/sweep.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

#include "config/inputs.hpp"
#include "report/report.hpp"
#include "results/folder.hpp"
#include "results/history.hpp"
#include "results/outputs.hpp"
#include "results/solution.hpp"
#include "run/identity.hpp"
#include "run/start.hpp"
#include "support/interrupt.hpp"
#include "support/memory.hpp"
#include "support/threads.hpp"
#include "support/words.hpp"
#include "sweep/grid.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

// The built-in plugins change only by corrections, which must not close a finished sweep.
std::vector<const Plugin*> users_plugins(const Plan& plan) {
  std::vector<const Plugin*> plugins = plan.plugins();
  std::erase_if(plugins, [](const Plugin* plugin) { return plugin->built_in; });
  return plugins;
}

void warn_of_newer_plugins(const fs::path& folder, const Plan& plan, Console& console) {
  for (const Plugin* plugin : users_plugins(plan)) {
    std::error_code fault;
    if (fs::last_write_time(plugin->file, fault) > fs::last_write_time(folder / "summary.json") && !fault)
      console.warn(plugin->file.string() + " is newer than some finished cells; " + option_text("force") +
                   " runs all cells again");
  }
}

// The same settings are another game if a user's plugin or Python code has changed. The stored answer is then
// worth something else.
bool has_changed_code(const Solution& run, const Plan& plan) {
  constexpr double rounding = 1e-7;
  const auto shapes_game = [](const Plugin* plugin) {
    return plugin->abi.kind == GMFG_KIND_GAME || plugin->abi.kind == GMFG_KIND_GRAPHON;
  };
  if (!plan.problem().game().has_model() || run.summary().at("value").is_null() ||
      std::ranges::none_of(users_plugins(plan), shapes_game))
    return false;
  const Model::Lock lock(*plan.model());
  Engine& engine = plan.model()->engine();

  const Measures now = measure(engine, answer_of(run, engine));
  const double value = run.summary()["value"], exploitability = run.summary().at("exploitability");
  return std::abs(*now.value - value) + std::abs(*now.exploitability - exploitability) >
         rounding * (std::abs(value) + exploitability) + 1e-13;
}

std::string warnings_in(const Json& summary) {
  return join(summary.value("warnings", std::vector<std::string>()), ". Also, ");
}

// A path counts by its last, its least and its greatest value. The shares of many states would swamp the
// table.
std::vector<std::pair<std::string, double>> output_figures(const Solution& run) {
  constexpr size_t most_states = 12;
  std::vector<std::pair<std::string, double>> figures;
  for (const MeanOutput& output : mean_outputs(run)) {
    if (!output.is_own && (output.name == "value" || run.sizes().states > most_states)) continue;
    const std::string name = "outputs." + output.name;
    figures.emplace_back(run.sizes().stationary() ? name : name + ".last", output.by_time.back());
    if (run.sizes().stationary()) continue;
    figures.emplace_back(name + ".min", std::ranges::min(output.by_time));
    figures.emplace_back(name + ".max", std::ranges::max(output.by_time));
  }
  return figures;
}

// Whether the folder holds this very run. One that only needs more iterations is taken up again.
bool is_done(const fs::path& folder, const Plan& plan, Console& console) {
  if (!fs::exists(folder / "summary.json")) return false;
  const Solution run = Solution::open(folder);
  const std::string advice =
      fmt::format("Give {} to run all cells again, or another {}", option_text("force"), option_text("out"));
  const Json stored = run.summary().value("settings", Json::object());
  if (const auto change = first_change(stored, plan, plan.stages().size() - 1)) {
    throw BadInput(folder.string() + " holds a run with other settings: " + *change + ". " + advice);
  }
  if (run.edges() != plan.problem().division().edges) {
    console.warn("some cells were solved on classes that do not follow the graphon's groups; " +
                 option_text("force") + " runs all cells again");
  } else if (has_changed_code(run, plan)) {
    throw BadInput(
        folder.string() +
        " holds a run of another game: its answer is now worth something else, so the code of the game or of "
        "a graphon has changed. " +
        advice);
  }
  warn_of_newer_plugins(folder, plan, console);
  return !first_change(stored, plan, plan.stages().size());
}

// By their labels. Version 1.1 named data from Python by its path under inputs/, so those cells have other
// folders than they would get today.
std::map<std::vector<std::string>, std::string> earlier_folders(const fs::path& out) {
  std::map<std::vector<std::string>, std::string> folders;
  if (std::error_code fault; !fs::exists(out / "inputs", fault) || !fs::exists(out / "sweep.json", fault))
    return folders;
  std::map<std::string, std::string> today;
  for (const auto& entry : fs::directory_iterator(out / "inputs")) {
    if (entry.is_regular_file())
      today["/inputs/" + entry.path().filename().string()] = InputFile(entry.path()).stored_path();
  }
  for (const Json& cell : read_json(out / "sweep.json").value("cells", Json::array())) {
    auto labels = cell.value("labels", std::vector<std::string>());
    for (std::string& label : labels) {
      for (const auto& [then, now] : today) {
        const size_t end = label.find(then), start = label.rfind('"', end) + 1;
        if (end != std::string::npos) label.replace(start, end + then.size() - start, now);
      }
    }
    folders[labels] = cell.value("folder", "");
  }
  std::erase_if(folders, [](const auto& cell) {
    return cell.second.empty() || cell.second[0] == '.' || cell.second.find('/') != std::string::npos;
  });
  return folders;
}

}  // namespace

Sweep::Sweep(Configuration configuration, RunOptions options)
    : configuration_(std::move(configuration)), options_(std::move(options)) {
  Cancellation(console_).require("checking the cells, before any ran", [&] { check_cells(); });
}

// Each cell's model is the base of the next, so libraries and networks are read once.
void Sweep::check_cells() {
  const Grid grid(configuration_.root);
  keys_ = grid.keys();
  const auto earlier = options_.out ? earlier_folders(*options_.out) : decltype(earlier_folders({}))();
  std::set<std::string> folders;
  bool policy_used = false;
  double result_bytes = 0;
  for (size_t index = 0; index < grid.size(); ++index) {
    if (console_.interrupted()) throw Interrupted("interrupted before any cell ran");
    Cell cell = grid.cell(index);
    try {
      configuration_.root = std::move(cell.configuration);
      const Plan plan(configuration_, {.threads = 1, .apart = true});
      configuration_.base = plan.model();
      policy_used = policy_used || !plan.ignores_policy();  // one cell that uses it is enough
      if (!policy_used && index + 1 == grid.size()) plan.refuse_ignored_policy();
      largest_cell_bytes_ = std::max(largest_cell_bytes_, plan.bytes());
      result_bytes += 2 * plan.problem().answer_bytes();
      if (earlier.contains(cell.labels)) cell.folder = earlier.at(cell.labels);
      while (!folders.insert(cell.folder).second) cell.folder += '_';
      const Node resolved = plan.resolved();
      cells_.push_back(
          {cell.folder, yaml_document(resolved), inputs_of(resolved), cell.labels,
           options_.out && !options_.force && is_done(*options_.out / cell.folder, plan, console_)});
    } catch (const BadInput& fault) {
      for (size_t axis = 0; axis < keys_.size(); ++axis)
        cell.labels[axis] = keys_[axis] + " = " + cell.labels[axis];
      throw BadInput(fault.what() + ("\n  In the cell " + join(cell.labels, ", ")));
    }
  }
  if (!options_.out && !options_.name_new_folder_after)
    require_memory(result_bytes, "a sweep without " + option_text("out") + ", whose results stay in memory,");
}

size_t Sweep::missing() const {
  return cells_.size() - static_cast<size_t>(std::ranges::count_if(cells_, &Entry::done));
}

Json Sweep::run(const std::vector<std::string>* program) {
  const size_t threads = options_.model.threads > 0 ? options_.model.threads : available_cores();
  const size_t slots = std::max<size_t>(
      std::min({threads, missing(), static_cast<size_t>(memory_limit() / largest_cell_bytes_)}), 1);
  return run(
      *(program != nullptr ? pool_of_processes(slots, *program) : pool_of_threads(slots, configuration_)),
      static_cast<int>(threads / slots));
}

Json Sweep::run(WorkerPool& pool, int threads_per_cell) {
  study_.folder = options_.folder().value_or("");
  std::optional<OutputFolder> held;
  if (!study_.folder.empty()) held.emplace(study_.folder, sweep_files());
  const size_t wanted = missing();
  write_tables();
  run_missing(pool, threads_per_cell);
  write_tables();
  repeat_warnings();
  if (console_.interrupted())
    throw Interrupted(held ? "interrupted; the same command with " +
                                 option_text("out", study_.folder.string()) + " goes on from here"
                           : "interrupted");
  SweepReport report = sweep_report(study_);
  study_.put("report.html", std::move(report.page));
  return {{"cells", cells_.size()},
          {"missing", wanted},
          {"failed", missing()},
          {"best", report.best},
          {"results", study_.folder.string()}};
}

void Sweep::run_missing(WorkerPool& pool, int threads_per_cell) {
  const size_t wanted = missing();
  const Stopwatch clock;
  for (size_t next = 0, running = 0, ended = 0;
       running > 0 || (next < cells_.size() && !console_.interrupted());) {
    for (; next < cells_.size() && pool.has_room() && !console_.interrupted(); ++next) {
      if (cells_[next].done) continue;
      pool.start({next,
                  study_.folder.empty() ? "" : fs::absolute(study_.folder / cells_[next].folder).string(),
                  cells_[next].configuration, threads_per_cell, options_.force, cells_[next].inputs});
      ++running;
    }
    console_.progress((static_cast<double>(ended) + 0.5) / static_cast<double>(wanted), clock.seconds(),
                      fmt::format("{} of {} cells", ended, wanted));
    const auto end = pool.poll();
    if (!end) {
      pause_briefly();
      continue;
    }
    --running;
    ++ended;
    Entry& cell = cells_[end->index];
    cell.done = end->error.empty();
    if (end->solution) study_.runs.emplace(cell.folder, *end->solution);
    if (cell.done || console_.interrupted()) continue;
    cell.error = end->error;
    console_.warn("the cell " + cell.folder + " failed: " + cell.error);
  }
  console_.clear_progress();
}

// The cells run without a console.
void Sweep::repeat_warnings() const {
  constexpr size_t most_named = 5;
  size_t warned = 0;
  for (const Entry& cell : cells_) {
    const std::string text = cell.done ? warnings_in(study_.run(cell.folder).summary()) : "";
    if (!text.empty() && ++warned <= most_named) console_.warn("the cell " + cell.folder + ": " + text);
  }
  if (warned > most_named)
    console_.warn(fmt::format("{} more cells have warnings, which results.csv lists", warned - most_named));
}

// results.csv has no times in it, so it is the same to the byte however the cells were run.
void Sweep::write_tables() {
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
  std::vector<std::string> output_columns;
  std::map<std::string, std::map<std::string, double>> figures;  // by cell
  for (const Entry& cell : cells_) {
    if (!cell.done) continue;
    const Solution run = study_.run(cell.folder);
    auto own = output_figures(run);
    for (const char* key : {"regularised_exploitability", "policy_residual"}) {
      if (run.summary().value(key, Json()).is_number())
        own.emplace_back(key, run.summary()[key].get<double>());
    }
    for (const auto& [name, number] : own) {
      if (std::ranges::count(output_columns, name) == 0)
        table += "," + text_cell(output_columns.emplace_back(name));
      figures[cell.folder][name] = number;
    }
  }
  table += "\n";
  Json listed = Json::array();
  for (const Entry& cell : cells_) {
    const char* status = cell.done ? "done" : cell.error.empty() ? "missing" : "failed";
    listed.push_back(
        {{"folder", cell.folder}, {"labels", cell.labels}, {"status", status}, {"error", cell.error}});
    table += text_cell(cell.folder) + ",";
    for (const std::string& label : cell.labels) table += text_cell(label) + ",";
    table += status;
    const Json summary = cell.done ? study_.run(cell.folder).summary() : Json::object();
    for (const std::string& key : measures)
      table += "," + (summary.value(key, Json()).is_null() ? "" : json_text(summary[key]));
    const HistoryRow last = cell.done ? study_.run(cell.folder).history().back() : HistoryRow();
    table += fmt::format(",{},{},{}", measure_cell(last.population_distance),
                         measure_cell(last.policy_distance), text_cell(cell.error));
    for (const auto& place : occasional)
      table += "," + (summary.contains(place) && !summary[place].is_null() ? json_text(summary[place]) : "");
    table += "," + text_cell(warnings_in(summary));
    for (const std::string& name : output_columns)
      table += "," + (figures[cell.folder].contains(name) ? number_cell(figures[cell.folder][name]) : "");
    table += "\n";
  }
  study_.put(
      "sweep.json",
      json_text({{"format_version", result_format_version}, {"keys", keys_}, {"cells", listed}}, 1) + "\n");
  study_.put("results.csv", table);
}

}  // namespace gmfg::core
