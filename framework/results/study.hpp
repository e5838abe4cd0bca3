// The runs of a sweep or of a search, and its own files: in a folder, or in memory.
#pragma once

#include "results/solution.hpp"

namespace gmfg::core {

struct Study {
  fs::path folder{};  // empty if it is in memory
  Files files{};
  std::map<std::string, Solution> runs{};

  void put(const std::string& file, std::string text) {
    if (!folder.empty()) return write_file(folder / file, text);
    files[file] = owned_bytes(std::move(text));
  }
  Json json(const std::string& file) const {
    return folder.empty() ? parse_json(files.at(file).view, file) : read_json(folder / file);
  }
  Solution run(const std::string& name) const {
    return folder.empty() ? runs.at(name) : Solution::open(folder / name);
  }
};

}  // namespace gmfg::core
