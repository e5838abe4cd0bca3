#include "results/folder.hpp"

#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <gmfg/error.hpp>
#include "support/console.hpp"
#include "support/input_file.hpp"

namespace gmfg::core {
namespace {

// The first few came after version 1.0, so in a folder of an earlier run they may be the user's own.
constexpr size_t later_files = 5;
constexpr const char* all_run_files[] = {
    "classes.csv",  "outputs.csv", "outputs.npy",          "actions.npy", "points.npy",
    "summary.json", "config.yaml", "history.csv",          "policy.npy",  "population.npy",
    "q.npy",        "tolls.npy",   "labels.npy",           "edges.npy",   "values.npy",
    "graphon.npy",  "nodes.csv",   "network_drawing.json", "play.json",   "play.csv",
    "report.html",  "checkpoint",  "checkpoint.previous"};

// The lock file marks a folder as ours; in a copy without hidden files, a summary or a checkpoint does.
bool ours(const fs::path& folder) {
  const auto says = [&](const char* name, std::string_view mark) {
    return fs::is_regular_file(folder / name) &&
           MappedFile(folder / name).bytes().substr(0, 64).find(mark) != std::string_view::npos;
  };
  return fs::exists(folder / FolderLock::file_name) || says("summary.json", "\"format_version\"") ||
         says("sweep.json", "\"format_version\"") || says("equilibria.json", "\"format_version\"") ||
         says("checkpoint", "GMFGCKPT");
}

}  // namespace

std::span<const char* const> solution_files() {
  return std::span(all_run_files).first(std::size(all_run_files) - 3);
}

std::span<const char* const> run_files() { return std::span(all_run_files).subspan(later_files); }

std::span<const char* const> sweep_files() {
  static constexpr const char* names[] = {"sweep.json", "results.csv", "report.html"};
  return names;
}

std::span<const char* const> search_files() {
  static constexpr const char* names[] = {"equilibria.json", "equilibria.csv", "report.html"};
  return names;
}

OutputFolder::OutputFolder(fs::path path, std::span<const char* const> names)
    : path_(std::move(path)), names_(names) {
  std::error_code fault;
  fs::create_directories(path_, fault);
  if (fault) throw BadInput("cannot make the folder " + path_.string() + ": " + fault.message());
  for (const char* name : names) {
    if (has(name) && !ours(path_))
      throw BadInput((path_ / name).string() +
                     " exists and was not written by gmfg, so it will not be replaced. Choose another " +
                     option_text("out"));
  }
  for (const auto& [name, kind] : {std::pair<std::string_view, const char*>{"summary.json", "a single run"},
                                   {"checkpoint", "a single run"},
                                   {"sweep.json", "a sweep"},
                                   {"equilibria.json", "a search for equilibria"}}) {
    if (has(std::string(name).c_str()) && std::ranges::find(names, name) == names.end())
      throw BadInput(path_.string() + " holds " + kind + ". Choose another folder");
  }
  lock_.emplace(path_);
}

OutputFolder::~OutputFolder() {
  if (!has_results()) unlink((path_ / FolderLock::file_name).c_str());  // nothing here is ours
}

bool OutputFolder::has_results() const {
  return std::ranges::any_of(names_, [&](const char* name) { return has(name); });
}

std::vector<std::string> OutputFolder::foreign_files() const {
  const auto says = [&](const char* name, std::string_view mark) {
    return fs::is_regular_file(path_ / name) &&
           MappedFile(path_ / name).bytes().find(mark) != std::string_view::npos;
  };
  const bool is_ours[later_files] = {
      says("classes.csv", classes_header), says("summary.json", "\"output_names\""),
      says("summary.json", "\"output_names\": [\n"), says("summary.json", "\"action_dimensions\""),
      says("summary.json", "\"action_dimensions\"")};
  std::vector<std::string> names;
  for (size_t index = 0; index < later_files; ++index) {
    if (has(all_run_files[index]) && !is_ours[index]) names.emplace_back(all_run_files[index]);
  }
  return names;
}

void OutputFolder::remove_results() const {
  const std::vector<std::string> foreign = foreign_files();
  for (const std::string name : all_run_files) {
    if (name != "checkpoint" && std::ranges::count(foreign, name) == 0) remove(name.c_str());
  }
}

void OutputFolder::remove_inputs() const {
  std::error_code none;
  for (const auto& entry : fs::directory_iterator(path_ / "inputs", none)) {
    if (is_stored_path(entry.path())) fs::remove_all(entry.path());
  }
  fs::remove(path_ / "inputs", none);
}

fs::path fresh_folder(const fs::path& configuration) {
  char stamp[32];
  const std::time_t now = std::time(nullptr);
  std::strftime(stamp, sizeof stamp, "-%Y%m%d-%H%M%S", std::localtime(&now));
  const std::string name = "runs/" + configuration.stem().string() + stamp;
  std::error_code fault;
  for (int attempt = 1; !fault; ++attempt) {
    fs::path folder = attempt == 1 ? name : name + "-" + std::to_string(attempt);
    if (fs::create_directories(folder, fault)) return folder;
  }
  throw BadInput("cannot make a folder under runs/: " + fault.message() + ". Give one with --out");
}

}  // namespace gmfg::core
