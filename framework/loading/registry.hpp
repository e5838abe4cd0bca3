// All plugins on the search path.
#pragma once

#include <deque>

#include "loading/plugin.hpp"

namespace gmfg::core {

class Registry {
 public:
  // Searches these folders (or library files), then GMFG_PLUGIN_PATH, then the built-in folder.
  explicit Registry(const std::vector<fs::path>& paths = {});

  // Puts a plugin in the place of any others of its kind and name.
  void prefer(const Plugin& plugin);

  bool has(uint32_t kind, const std::string& name) const;
  // Throws BadInput if there is none, or more than one.
  const Plugin& find(uint32_t kind, const std::string& name) const;

  const std::deque<Plugin>& plugins() const { return plugins_; }
  // A line for each file that did not load. Such a file matters only when a name is not found.
  const std::vector<std::string>& faults() const { return faults_; }
  // The nearest of these names, the folders searched and the faults.
  std::string hints(const std::string& name, const std::vector<std::string>& names) const;

 private:
  void search(const fs::path& path, bool trusted);
  // Whether a plugin that is already listed takes the place of this one.
  bool hide(const Plugin& built_in);

  std::deque<Plugin> plugins_;
  std::vector<fs::path> files_;
  std::vector<std::string> searched_, faults_;
};

}  // namespace gmfg::core
