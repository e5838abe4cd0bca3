#include "run/identity.hpp"

#include <fmt/core.h>

#include <map>

#include "support/words.hpp"

namespace gmfg::core {
namespace {

struct Spelling {
  std::string text;
  bool defaulted;
};
using Settings = std::map<std::string, Spelling>;

std::string content_of(const InputFile& input) {
  const std::string_view bytes =
      (input.is_run()
           ? input.members().at(input.members().contains("points.npy") ? "points.npy" : "policy.npy")
           : input.content())
          .view;
  return fmt::format("{} bytes with checksum {:08x}", bytes.size(), checksum(bytes.data(), bytes.size()));
}

void flatten(const Node& node, const std::string& path, Settings& settings) {
  if (node.is_scalar()) settings[path] = {node.input ? content_of(*node.input) : node.text, node.defaulted};
  for (size_t i = 0; i < node.items.size(); ++i)
    flatten(node.items[i], path + "." + (node.is_map() ? node.items[i].key : std::to_string(i)), settings);
}

Settings settings_of(const Plan& plan) {
  Settings settings;
  const Node root = plan.resolved();
  for (const char* key : {"game", "graphon", "layers", "labels", "horizon", "discount", "objective",
                          "entropy", "prior", "action_levels", "seed", "start_from", "reference"}) {
    if (const Node* value = root.find(key)) flatten(*value, key, settings);
  }
  if (plan.experiment().soft) flatten(*root.find("policy"), "policy", settings);
  for (size_t i = 0; i < plan.stages().size(); ++i)
    flatten(plan.stages()[i]->entry(), "learner." + std::to_string(i), settings);
  settings["stages"] = {std::to_string(plan.stages().size()), false};
  return settings;
}

bool is_of_dynamics(const std::string& key) {
  return key.starts_with("game.") || key.starts_with("graphon.") || key.starts_with("layers.");
}

// A changed plugin explains its changed parameters, so names come first.
std::optional<std::string> first_difference(const Json& before, const Settings& now) {
  for (const bool names : {true, false}) {
    for (const auto& [key, value] : before.items()) {
      if (names != key.ends_with(".name")) continue;
      const auto present = now.find(key);
      if (present != now.end() && value == present->second.text) continue;
      return fmt::format("{} was {}, and is now {}", key, json_text(value),
                         present != now.end() ? json_text(present->second.text) : "unset");
    }
  }
  for (const auto& [key, setting] : now) {
    if (!setting.defaulted && !before.contains(key))
      return fmt::format("{} was unset, and is now {}", key, json_text(setting.text));
  }
  return {};
}

}  // namespace

Json identity_of(const Plan& plan) {
  Json identity = Json::object();
  for (const auto& [key, setting] : settings_of(plan)) identity[key] = setting.text;
  return identity;
}

std::optional<std::string> first_change(const Json& stored, const Plan& plan, size_t open_stage) {
  Settings now = settings_of(plan);
  Json before = stored;
  for (size_t stage = open_stage; stage < plan.stages().size(); ++stage) {
    for (const char* name : {"iterations", "tolerance", "evaluate_every"}) {
      const std::string key = fmt::format("learner.{}.{}", stage, name);
      now.erase(key);
      before.erase(key);
    }
  }
  return first_difference(before, now);
}

std::optional<std::string> other_problem(const Json& stored, const Plan& plan) {
  const auto states_problem = [](const std::string& key) {
    return is_of_dynamics(key) || key == "horizon" || key == "discount";
  };
  Settings now = settings_of(plan);
  std::erase_if(now, [&](const auto& setting) { return !states_problem(setting.first); });
  Json before = Json::object();
  for (const auto& [key, value] : stored.items()) {
    if (states_problem(key)) before[key] = value;
  }
  return first_difference(before, now);
}

bool same_dynamics(const Json& stored, const Json& identity) {
  const auto dynamics = [](const Json& settings) {
    std::map<std::string, Json> found;
    for (const auto& [key, value] : settings.items()) {
      if (is_of_dynamics(key)) found[key] = value;
    }
    return found;
  };
  return dynamics(stored) == dynamics(identity);
}

}  // namespace gmfg::core
