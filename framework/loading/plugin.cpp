#include "loading/plugin.hpp"

#include <algorithm>
#include <set>

#include "support/words.hpp"

namespace gmfg::core {
namespace {

bool is_kind(uint32_t kind) { return std::ranges::find(all_kinds, kind) != std::end(all_kinds); }
std::string or_empty(const char* text) { return text != nullptr ? text : ""; }

std::vector<std::string> words_of(const char* const* list) {
  std::vector<std::string> words;
  for (; list != nullptr && *list != nullptr; ++list) words.emplace_back(*list);
  return words;
}

// An item of an array of structs that start with their size.
template <class Sized>
Sized item_of(const Sized* array, size_t index) {
  return read_sized<Sized>(reinterpret_cast<const char*>(array) + index * array->size);
}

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

std::vector<std::string> choices_of(const gmfg_parameter& parameter) { return words_of(parameter.choices); }

Plugin::Plugin(std::shared_ptr<const gmfg_plugin> described, fs::path library)
    : record(std::move(described)),
      abi(read_sized<gmfg_plugin>(record.get())),
      name(or_empty(abi.name)),
      version(or_empty(abi.version)),
      description(or_empty(abi.description)),
      equations(or_empty(abi.equations)),
      source(or_empty(abi.source)),
      populations(words_of(abi.populations)),
      file(std::move(library)) {
  const auto require = [&](bool holds, const std::string& fault) {
    if (!holds) throw BadInput("the schema of its plugin " + in_quotes(name) + " is invalid: " + fault);
  };
  require(is_plain_name(name), "a name is lower-case letters, digits and _, starting with a letter");
  require(is_kind(abi.kind), "its kind is unknown");
  require(
      (abi.create != nullptr || abi.create_from != nullptr) && abi.destroy != nullptr && abi.table != nullptr,
      "it lacks create, destroy or table");
  require(abi.parameter_count == 0 || abi.parameters != nullptr, "it counts parameters but lists none");

  std::set<std::string> taken{"name"};
  if (abi.kind == GMFG_KIND_LEARNER) taken.insert(learner_host_keys().begin(), learner_host_keys().end());
  for (size_t i = 0; i < abi.parameter_count; ++i) {
    auto& parameter = parameters.emplace_back(item_of(abi.parameters, i));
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

  require(abi.layer_count == 0 || abi.layers != nullptr, "it counts layers but lists none");
  taken.clear();
  for (size_t i = 0; i < abi.layer_count; ++i) {
    auto& layer = layers.emplace_back(item_of(abi.layers, i));
    if (layer.help == nullptr) layer.help = "";
    const std::string key = or_empty(layer.name);
    require(is_plain_name(key) && taken.insert(key).second,
            "the layer " + in_quotes(key) + " needs a name of its own, of lower-case letters, digits and _");
  }
}

}  // namespace gmfg::core
