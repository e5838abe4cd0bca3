// Taking hold of an output folder without harming what is in it.
#pragma once

#include <optional>
#include <span>

#include <vector>
#include "results/folder_lock.hpp"

namespace gmfg::core {

// Version 1.0 wrote no classes.csv, so a file of that name is the user's own unless it starts like this.
constexpr std::string_view classes_header = "name,share,value,exploitability\n";

// The files that a Solution may have, beside its inputs.
std::span<const char* const> solution_files();
// The files that a run replaces, and those that a sweep or a search writes beside its runs.
std::span<const char* const> run_files();
std::span<const char* const> sweep_files();
std::span<const char* const> search_files();

// While it lives, no other process can hold the folder.
class OutputFolder {
 public:
  // Makes the folder if need be. Refuses one that is in use, and one in which gmfg has never written but
  // which has a file of one of these names.
  OutputFolder(fs::path path, std::span<const char* const> names);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  const fs::path& path() const { return path_; }
  bool has(const char* name) const { return fs::exists(fs::symlink_status(path_ / name)); }
  bool has_results() const;
  void remove(const char* name) const { fs::remove(path_ / name); }
  // Files that have the name of a result, but that gmfg did not write.
  std::vector<std::string> foreign_files() const;
  // All of a run but its newest checkpoint and its inputs.
  void remove_results() const;
  // Those that gmfg stored under inputs/.
  void remove_inputs() const;

 private:
  fs::path path_;
  std::span<const char* const> names_;
  std::optional<FolderLock> lock_;
};

// A new folder under runs/, named after the configuration and the time.
fs::path fresh_folder(const fs::path& configuration);

}  // namespace gmfg::core
