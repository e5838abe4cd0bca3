#include "loading/registry.hpp"

#include <algorithm>

#include "loading/library.hpp"
#include "support/child.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

constexpr double seconds_to_load = 10;

fs::path built_in_folder() { return library_folder() / "gmfg" / "plugins"; }

}  // namespace

bool is_built_in(const fs::path& library) {
  std::error_code fault;
  return fs::equivalent(library.parent_path(), built_in_folder(), fault);
}

Registry::Registry(const std::vector<fs::path>& paths, const binding::Plugins& caller) {
  for (const fs::path& path : paths) search(path, false, caller);
  if (const char* listed = std::getenv("GMFG_PLUGIN_PATH")) {
    for (const std::string& path : split(listed, ':')) {
      if (!path.empty())
        search(fs::absolute(path), false, caller);  // an empty entry must not mean the working directory
    }
  }
  for (Plugin& plugin : plugins_of(caller.given)) prefer_given(std::move(plugin));
  for (const binding::PluginSet& package : caller.installed)
    add(package.origin, true, [&] { return plugins_of(package); });
  search(built_in_folder(), true, caller);
}

void Registry::search(const fs::path& path, bool built_in, const binding::Plugins& caller) {
  std::error_code fault;
  std::vector<fs::path> files;
  if (fs::is_regular_file(path, fault)) {
    files.push_back(path);
  } else {
    for (const auto& entry : fs::directory_iterator(path, fault)) {
      if (entry.path().extension() == ".so") files.push_back(entry.path());
    }
  }
  searched_.push_back(path.string() + (fault ? " (" + fault.message() + ")" : ""));
  std::ranges::sort(files);

  for (const fs::path& file : files) {
    const fs::path real = fs::canonical(file, fault);
    if (!fault && std::ranges::find(files_, real) != files_.end()) continue;
    files_.push_back(real);
    add(file.string(), built_in, [&] {
      // Loading runs the library's own code, so a stranger's is tried where a crash harms nothing.
      if (const auto trial = built_in || is_python(file)
                                 ? std::nullopt
                                 : fault_in_child(seconds_to_load, [&] { load_library(file); }))
        throw BadInput(*trial);
      std::vector<Plugin> plugins = load_plugins(file, caller);
      for (Plugin& plugin : plugins) plugin.built_in = built_in || is_built_in(file);
      return plugins;
    });
  }
}

void Registry::add(const std::string& origin, bool yield, const std::function<std::vector<Plugin>()>& load) {
  try {
    for (Plugin& plugin : load()) {
      if (!yield || !hide(plugin)) plugins_.push_back(std::move(plugin));
    }
  } catch (const BadInput& cause) {
    faults_.push_back(origin + " did not load: " + cause.what());
  }
}

// A user's plugin keeps its name when a later release adds a built-in one of that name.
bool Registry::hide(const Plugin& built_in) {
  bool hidden = false;
  for (Plugin& other : plugins_) {
    if (other.abi.kind == built_in.abi.kind && other.name == built_in.name)
      hidden = other.hides_built_in = true;
  }
  return hidden;
}

void Registry::prefer(const Plugin& plugin) {
  std::erase_if(plugins_, [&](const Plugin& other) {
    return other.abi.kind == plugin.abi.kind && other.name == plugin.name;
  });
  plugins_.push_back(plugin);
}

void Registry::prefer_given(Plugin plugin) {
  plugin.given = true;
  plugin.hides_built_in = std::ranges::any_of(
      plugins_, [&](const Plugin& other) { return other.built_in && other.title() == plugin.title(); });
  prefer(plugin);
}

bool Registry::has(uint32_t kind, const std::string& name) const {
  return std::ranges::any_of(
      plugins_, [&](const Plugin& plugin) { return plugin.abi.kind == kind && plugin.name == name; });
}

const Plugin& Registry::find(uint32_t kind, const std::string& name) const {
  const Plugin* found = nullptr;
  std::vector<std::string> names;
  std::string elsewhere;
  for (const Plugin& plugin : plugins_) {
    if (plugin.abi.kind != kind) {
      if (plugin.name == name) elsewhere = " It is the name of a " + kind_name(plugin.abi.kind) + ".";
      continue;
    }
    names.push_back(plugin.name);
    if (plugin.name != name) continue;
    if (found != nullptr)
      throw BadInput("the " + plugin.title() + " is defined twice, in " + found->file.string() + " and in " +
                     plugin.file.string());
    found = &plugin;
  }
  if (found == nullptr)
    throw BadInput("unknown " + kind_name(kind) + " " + in_quotes(name) + "." + elsewhere +
                   hints(name, names));
  return *found;
}

std::string Registry::hints(const std::string& name, const std::vector<std::string>& names) const {
  std::string text = suggestion(name, names) + "\n  Searched: " + join(searched_, ", ") +
                     " (plugin_paths and GMFG_PLUGIN_PATH add folders)";
  for (const std::string& fault : faults_) text += "\n  " + fault;
  return text;
}

}  // namespace gmfg::core
