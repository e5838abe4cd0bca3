#include "loading/plugin.hpp"

#include <algorithm>
#include <set>

#include "support/words.hpp"

namespace gmfg::core {
namespace {

bool is_kind(uint32_t kind) { return std::ranges::find(all_kinds, kind) != std::end(all_kinds); }
std::string or_empty(const char* text) { return text != nullptr ? text : ""; }

}  // namespace

std::string kind_name(uint32_t kind) {
  constexpr const char* names[] = {"game", "graphon", "policy", "learner"};
  return names[kind - GMFG_KIND_GAME];
}

const std::vector<std::string>& learner_host_keys() {
  static const std::vector<std::string> keys{"iterations", "tolerance", "evaluate_every", "policy"};
  return keys;
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && name.size() < 64 && name[0] >= 'a' && name[0] <= 'z' &&
         name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos;
}

std::vector<std::string> choices_of(const gmfg_parameter& parameter) {
  std::vector<std::string> words;
  for (const char* const* word = parameter.choices; word != nullptr && *word != nullptr; ++word)
    words.emplace_back(*word);
  return words;
}

Plugin::Plugin(const gmfg_plugin* record, fs::path library)
    : abi(read_sized<gmfg_plugin>(record)),
      name(or_empty(abi.name)),
      version(or_empty(abi.version)),
      description(or_empty(abi.description)),
      file(std::move(library)) {
  const auto require = [&](bool holds, const std::string& fault) {
    if (!holds) throw BadInput("the schema of its plugin " + in_quotes(name) + " is invalid: " + fault);
  };
  require(is_plain_name(name), "a name is lower-case letters, digits and _, starting with a letter");
  require(is_kind(abi.kind), "its kind is unknown");
  require(abi.create != nullptr && abi.destroy != nullptr && abi.table != nullptr,
          "it lacks create, destroy or table");
  require(abi.parameter_count == 0 || abi.parameters != nullptr, "it counts parameters but lists none");

  std::set<std::string> taken{"name"};
  if (abi.kind == GMFG_KIND_LEARNER) taken.insert(learner_host_keys().begin(), learner_host_keys().end());
  for (size_t i = 0; i < abi.parameter_count; ++i) {
    auto& parameter = parameters.emplace_back(
        read_sized<gmfg_parameter>(reinterpret_cast<const char*>(abi.parameters) + i * abi.parameters->size));
    if (parameter.help == nullptr) parameter.help = "";
    const std::string key = or_empty(parameter.name), subject = "the parameter " + in_quotes(key);
    require(is_plain_name(key), subject + " needs a name of lower-case letters, digits and _");
    require(taken.insert(key).second, subject + " is repeated, or is one of the host's keys");
    require(parameter.type >= GMFG_TYPE_BOOLEAN && parameter.type <= GMFG_TYPE_PLUGIN &&
                parameter.list_depth <= 2,
            subject + " has an unknown type");
    require(parameter.type != GMFG_TYPE_PLUGIN || is_kind(parameter.plugin_kind),
            subject + " takes an unknown kind of plugin");
  }
}

}  // namespace gmfg::core
