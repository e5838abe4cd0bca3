// `gmfg check`: each check runs in a process of its own, so that a crash or a hang is a finding.
#include "check/check.hpp"

#include <fmt/core.h>

#include "cli/command.hpp"
#include "config/parameters.hpp"
#include "loading/library.hpp"
#include "support/child.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

void check_schema(const Plugin& plugin, const std::vector<Plugin>& library, const Node& entry,
                  const Registry& registry) {
  require(!plugin.description.empty() && !plugin.version.empty(), "it needs a description and a version");
  const auto twin = [&](const Plugin& other) { return other.title() == plugin.title(); };
  require(std::ranges::count_if(library, twin) == 1, "the library defines it twice");
  for (const gmfg_parameter& parameter : plugin.parameters) {
    require(*parameter.help != '\0', fmt::format("the parameter '{}' has no line of help", parameter.name));
    if (parameter.default_yaml != nullptr)
      validate_value(default_at(entry.like(Node::Kind::map).absent(parameter.name), parameter.default_yaml),
                     parameter, registry);
  }
  const auto check_graphon = [&](const char* key, const char* yaml) {
    if (yaml != nullptr) validate_plugin(default_at(entry.absent(key), yaml), GMFG_KIND_GRAPHON, registry);
  };
  check_graphon("graphon", plugin.abi.default_graphon);
  for (const gmfg_layer& layer : plugin.layers) check_graphon(layer.name, layer.default_yaml);
}

// The plugin with those of the user's settings that are its parameters.
Node entry_for(const Plugin& plugin, const Node& settings) {
  Node entry = parse_yaml("name: " + plugin.name, {"the schema", {}, false});
  for (const gmfg_parameter& parameter : plugin.parameters) {
    if (const Node* value = settings.find(parameter.name)) entry.set(parameter.name, *value);
  }
  return entry;
}

const char* first_missing(const Plugin& plugin, const Node& entry) {
  for (const gmfg_parameter& parameter : plugin.parameters) {
    if (parameter.default_yaml == nullptr && (parameter.flags & GMFG_OPTIONAL) == 0 &&
        entry.find(parameter.name) == nullptr)
      return parameter.name;
  }
  return nullptr;
}

// The built-in plugins of a kind share a library, and a link to it under one's name stands for that one
// alone.
std::vector<Plugin> plugins_meant(std::vector<Plugin> library, const fs::path& file) {
  std::error_code fault;
  if (fs::is_symlink(file, fault) && is_built_in(fs::absolute(file))) {
    const auto named = std::ranges::find(library, file.stem().string(), &Plugin::name);
    if (named != library.end()) return {*named};
  }
  return library;
}

class Findings {
 public:
  explicit Findings(double seconds) : seconds_(seconds) {}

  bool attempt(const char* name, const std::function<void()>& body) {
    const Stopwatch clock;
    const auto fault = fault_in_child(seconds_, body);
    hung_ = clock.seconds() >= seconds_;
    fmt::print("  {}  {}\n{}", fault ? "FAIL" : "ok  ", name, fault ? "        " + *fault + "\n" : "");
    ++(fault ? failed_ : passed_);
    return !fault;
  }
  bool hung() const { return hung_; }

  Outcome conclude() const {
    fmt::print("Checks passed: {}; failed: {}\n", passed_, failed_);
    return {.status = failed_ > 0 ? 1 : 0};
  }

 private:
  double seconds_;
  int passed_ = 0, failed_ = 0;
  bool hung_ = false;
};

Outcome check(const Arguments& arguments) {
  const fs::path file = arguments.operand(0);
  if (std::error_code fault; !fs::is_regular_file(file, fault))
    throw BadInput("there is no library file " + file.string());
  const Node settings = with_settings(parse_yaml("{}", {"--set", {}, false}), arguments.texts("set"));
  Findings findings(static_cast<double>(arguments.integer("timeout", 1, 1e6).value_or(20)));
  fmt::print("{}\n", file.string());
  if (!findings.attempt("it loads, with this ABI version and valid schemas",
                        [&] { load_plugins(file, arguments.caller().plugins); }))
    return findings.conclude();

  const std::vector<Plugin> library = plugins_meant(load_plugins(file, arguments.caller().plugins), file);
  Registry registry({}, arguments.caller().plugins);
  std::vector<std::string> keys;
  for (const Plugin& plugin : library) {
    registry.prefer(plugin);
    for (const gmfg_parameter& parameter : plugin.parameters) keys.emplace_back(parameter.name);
  }
  settings.allow_keys(keys, "the plugins of this library");

  const Console console({.quiet = true});
  for (const Plugin& plugin : library) {
    fmt::print("{}\n", plugin.title());
    const Node entry = entry_for(plugin, settings);
    if (!findings.attempt("its schema is complete and its defaults are valid",
                          [&] { check_schema(plugin, library, entry, registry); }))
      continue;
    if (const char* missing = first_missing(plugin, entry)) {
      fmt::print("  skip  all other checks: they need --set {}=VALUE\n", missing);
      continue;
    }
    const Subject subject{plugin, validate_plugin(entry, plugin.abi.kind, registry), registry,
                          arguments.text("game").value_or("sis")};
    if (!findings.attempt("an instance can be made and destroyed", [&] { subject.make(); })) continue;
    const std::vector<Check> checks = std::array{game_checks, graphon_checks, policy_checks,
                                                 learner_checks}[plugin.abi.kind - GMFG_KIND_GAME]();
    for (const Check& each : checks) {
      if (findings.attempt(each.name, [&] { each.run(subject); }) || !(each.basic || findings.hung()))
        continue;
      if (&each != &checks.back()) fmt::print("  skip  the later checks, until this is mended\n");
      break;
    }
  }
  return findings.conclude();
}

}  // namespace

Command check_command() {
  return {"check",
          {"LIBRARY"},
          "Run conformance checks on a plugin library, or on a Python file",
          {{"set", Option::many, "KEY=VALUE", "give a parameter, instead of its default"},
           {"game", Option::one, "NAME", "the game on which a learner is tried (default: sis)"},
           {"timeout", Option::one, "SECONDS", "the time limit of each check (default: 20)"}},
          check};
}

}  // namespace gmfg::cli
