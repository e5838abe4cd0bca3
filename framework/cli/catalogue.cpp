// The commands `list` and `describe`, which print what the plugins' schemas say.
#include <fmt/core.h>

#include <algorithm>

#include "cli/command.hpp"
#include "config/parameters.hpp"
#include "support/console.hpp"
#include "support/words.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

Registry registry_for(const Arguments& arguments) {
  const auto paths = arguments.texts("plugin-path");
  return Registry({paths.begin(), paths.end()}, arguments.caller().plugins);
}

std::vector<const Plugin*> of_kind(const Registry& registry, uint32_t kind) {
  std::vector<const Plugin*> plugins;
  for (const Plugin& plugin : registry.plugins()) {
    if (plugin.abi.kind == kind) plugins.push_back(&plugin);
  }
  std::ranges::stable_sort(plugins, {}, &Plugin::name);
  return plugins;
}

const char* heading(uint32_t kind) {
  return std::array{"Games", "Graphons", "Policy operators", "Learners"}[kind - GMFG_KIND_GAME];
}

std::string type_in_words(const gmfg_parameter& parameter) {
  std::string words = parameter.type == GMFG_TYPE_PLUGIN ? kind_name(parameter.plugin_kind)
                                                         : std::array{"true or false", "integer", "number",
                                                                      "text", "path"}[parameter.type - 1];
  if (parameter.choices != nullptr) words = "one of " + join(choices_of(parameter), ", ");
  Range range = range_of(parameter);
  if (range.least == INT32_MIN) range.least = -HUGE_VAL;  // the limits of an int tell the reader nothing
  if (range.greatest == INT32_MAX) range.greatest = HUGE_VAL;
  if (!range.words().empty()) words += " " + range.words();
  return std::array{"", "list, each ", "list of lists, each "}[parameter.list_depth] + words;
}

std::string default_in_words(const gmfg_parameter& parameter, const char* before, const char* after) {
  if (parameter.default_yaml != nullptr) return before + std::string(parameter.default_yaml) + after;
  return (parameter.flags & GMFG_OPTIONAL) != 0 ? "optional" : "required";
}

// What a game declares beside its parameters, in sentences.
std::string declarations(const Plugin& plugin, const char* quote) {
  std::string text;
  if (!plugin.source.empty()) text += "Source: " + plugin.source + "\n";
  if (!plugin.populations.empty()) text += "Populations: " + join(plugin.populations, ", ") + "\n";
  if (plugin.abi.default_graphon != nullptr)
    text += fmt::format("Default graphon: {0}{1}{0}\n", quote, plugin.abi.default_graphon);
  for (const gmfg_layer& layer : plugin.layers) {
    text += fmt::format("Layer {0}{1}{0} ({2}): {3}\n", quote, layer.name,
                        layer.default_yaml != nullptr
                            ? fmt::format("default {0}{1}{0}", quote, layer.default_yaml)
                            : "required",
                        layer.help);
  }
  return text;
}

std::string indented(const std::string& lines, const char* margin) {
  std::string text;
  for (const std::string& line : split(lines, '\n')) {
    if (!line.empty()) text += margin + line + "\n";
  }
  return text;
}

void print_description(const Plugin& plugin) {
  fmt::print("{} ({}, version {})\n{}\nLibrary: {}\n\n", plugin.name, kind_name(plugin.abi.kind),
             plugin.version, plugin.description, plugin.file.string());
  for (const std::string& part : {indented(plugin.equations, "  "), declarations(plugin, "")}) {
    if (!part.empty()) fmt::print("{}\n", part);
  }
  if (!plugin.parameters.empty()) fmt::print("Parameters:\n");
  std::string example = fmt::format("{}:\n  name: {}\n", kind_name(plugin.abi.kind), plugin.name);
  for (const gmfg_parameter& parameter : plugin.parameters) {
    fmt::print("  {} ({}; {})\n      {}\n", parameter.name, type_in_words(parameter),
               default_in_words(parameter, "default ", ""), parameter.help);
    example += parameter.default_yaml != nullptr
                   ? fmt::format("  {}: {}\n", parameter.name, parameter.default_yaml)
                   : fmt::format("  # {}: {}\n", parameter.name, default_in_words(parameter, "", ""));
  }
  std::string layers;
  for (const gmfg_layer& layer : plugin.layers)
    layers += fmt::format("  {}: {}\n", layer.name,
                          layer.default_yaml != nullptr ? layer.default_yaml : "everybody");
  if (!layers.empty()) example += "layers:\n" + layers;
  if (plugin.abi.kind == GMFG_KIND_LEARNER)
    fmt::print("Every learner also takes: {}\n", join(learner_host_keys(), ", "));
  fmt::print("{}Example:\n{}", plugin.parameters.empty() ? "" : "\n", example);
}

void print_reference(const Registry& registry) {
  fmt::print("# Plugin reference\n\n`gmfg list --markdown` writes this page from the plugins' schemas.\n");
  for (const uint32_t kind : all_kinds) {
    fmt::print("\n## {}\n", heading(kind));
    for (const Plugin* plugin : of_kind(registry, kind)) {
      fmt::print("\n### `{}`\n\n{}\n", plugin->name, plugin->description);
      if (!plugin->equations.empty()) fmt::print("\n{}", indented(plugin->equations, "    "));
      if (const std::string declared = declarations(*plugin, "`"); !declared.empty())
        fmt::print("\n{}", indented(declared, "- "));
      if (!plugin->parameters.empty())
        fmt::print("\n| Parameter | Type | Default | Meaning |\n|---|---|---|---|\n");
      for (const gmfg_parameter& parameter : plugin->parameters) {
        fmt::print("| `{}` | {} | {} | {} |\n", parameter.name, type_in_words(parameter),
                   default_in_words(parameter, "`", "`"), join(split(parameter.help, '|'), "\\|"));
      }
    }
  }
}

Outcome list(const Arguments& arguments) {
  const Registry registry = registry_for(arguments);
  Console& console = Console::current();
  for (const std::string& fault : registry.faults()) console.warn(fault);
  if (arguments.has("markdown")) {
    print_reference(registry);
    return {};
  }
  for (const uint32_t kind : all_kinds) {
    fmt::print("{}{}:\n", kind == GMFG_KIND_GAME ? "" : "\n", heading(kind));
    for (const Plugin* plugin : of_kind(registry, kind)) {
      fmt::print("  {:<21} {}\n", plugin->name, plugin->description);
      try {
        registry.find(kind, plugin->name);
      } catch (const BadInput& twice) {
        console.warn(twice.what());
      }
    }
  }
  return {};
}

Outcome describe(const Arguments& arguments) {
  const Registry registry = registry_for(arguments);
  const std::string& name = arguments.operand(0);
  int found = 0;
  for (const uint32_t kind : all_kinds) {
    if (!registry.has(kind, name)) continue;
    if (found++ > 0) fmt::print("\n");
    print_description(registry.find(kind, name));
  }
  if (found > 0) return {};
  std::vector<std::string> names;
  for (const Plugin& plugin : registry.plugins()) names.push_back(plugin.name);
  throw BadInput("unknown plugin " + in_quotes(name) + "." + registry.hints(name, names));
}

}  // namespace

Command list_command() {
  return {
      "list",
      {},
      "List the installed plugins",
      {plugin_path_option, {"markdown", Option::nothing, "", "print every parameter, as a Markdown page"}},
      list};
}

Command describe_command() {
  return {
      "describe", {"NAME"}, "Show a plugin's parameters and a YAML example", {plugin_path_option}, describe};
}

}  // namespace gmfg::cli
