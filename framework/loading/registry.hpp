// All plugins on the search path.
#pragma once

#include <deque>
#include <gmfg/detail/caller.hpp>

#include "loading/plugin.hpp"

namespace gmfg::core {

// Whether this file lies in the folder of the built-in plugins.
bool is_built_in(const fs::path& library);

class Registry {
 public:
  // Takes the plugins that the caller gives; then searches these folders (or files), GMFG_PLUGIN_PATH, the
  // caller's installed plugins and the built-in folder.
  explicit Registry(const std::vector<fs::path>& paths = {}, const binding::Plugins& caller = {});

  // Puts a plugin in the place of any others of its kind and name.
  void prefer(const Plugin& plugin);
  void prefer_given(Plugin plugin);

  bool has(uint32_t kind, const std::string& name) const;
  // Throws BadInput if there is none, or more than one.
  const Plugin& find(uint32_t kind, const std::string& name) const;

  const std::deque<Plugin>& plugins() const { return plugins_; }
  // A line for each file that did not load. Such a file matters only when a name is not found.
  const std::vector<std::string>& faults() const { return faults_; }
  // The nearest of these names, the folders searched and the faults.
  std::string hints(const std::string& name, const std::vector<std::string>& names) const;

 private:
  void search(const fs::path& path, bool built_in, const binding::Plugins& caller);
  // Those that `yield` are left out if a plugin that is already listed has their name.
  void add(const std::string& origin, bool yield, const std::function<std::vector<Plugin>()>& load);
  bool hide(const Plugin& built_in);

  std::deque<Plugin> plugins_;
  std::vector<fs::path> files_;
  std::vector<std::string> searched_, faults_;
};

}  // namespace gmfg::core
