// The part of exporting that all kinds share: the gmfg_plugin record, and making and destroying instances.
#pragma once

#include <gmfg/error.hpp>
#include <gmfg/host.hpp>
#include <gmfg/schema.hpp>

#include <memory>
#include <string_view>

// An optional member that is private, overloaded or a template would be passed over in silence. A class that
// inherits the name from the plugin and from a decoy finds it ambiguous exactly if the plugin has it.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define GMFG_OPTIONAL_MEMBER(Plugin, member)                                         \
  struct Decoy_##member {                                                            \
    int member;                                                                      \
  };                                                                                 \
  template <class Probe>                                                             \
  static constexpr bool lacks_##member = requires { &Probe::member; };               \
  static_assert(                                                                     \
      requires { &Plugin::member; } || lacks_##member<Both<Plugin, Decoy_##member>>, \
      #member " must be public, and neither overloaded nor a template");
// NOLINTEND(bugprone-macro-parentheses)

namespace gmfg::detail {

struct Nothing {};
template <class Plugin, class Decoy>
struct Both : std::conditional_t<std::is_final_v<Plugin>, Nothing, Plugin>, Decoy {};

// What `self` points to.
template <class T>
struct Instance {
  T plugin{};
  Host host;
  int horizon = 0;        // of a game
  unsigned features = 0;  // of a game, in one layer
  unsigned layers = 1;    // of a game
  size_t classes = 0;     // of a graphon
  LentGroups groups;      // of a graphon

  static Instance& of(void* self) { return *static_cast<Instance*>(self); }
  static const Instance& of(const void* self) { return *static_cast<const Instance*>(self); }
};

template <class T>
struct Description {
  GMFG_OPTIONAL_MEMBER(T, setup)

  std::vector<gmfg_parameter> parameters;
  std::vector<gmfg_layer> layers;
  std::vector<const char*> populations;
  gmfg_plugin plugin = sized<gmfg_plugin>();

  Description(uint32_t kind, gmfg_table_function table) {
    for (const Parameter& source : schema().parameters_) {
      gmfg_parameter& parameter = parameters.emplace_back(source.abi_);
      parameter.name = source.name_.c_str();
      parameter.help = source.help_.c_str();
      parameter.default_yaml = source.default_ ? source.default_->c_str() : nullptr;
      parameter.choices = source.choices_.empty() ? nullptr : source.choices_.data();
    }
    plugin.kind = kind;
    plugin.name = schema().name_.c_str();
    plugin.version = schema().version_.c_str();
    plugin.description = schema().description_.c_str();
    plugin.parameters = parameters.data();
    plugin.parameter_count = parameters.size();
    plugin.create = create;
    plugin.destroy = [](void* self) { delete &Instance<T>::of(self); };
    plugin.table = table;
    plugin.equations = or_null(schema().equations_);
    plugin.source = or_null(schema().source_);
    plugin.default_graphon = or_null(declared().default_graphon);
    for (const auto& layer : declared().layers)
      layers.push_back(
          {sizeof(gmfg_layer), layer.name.c_str(), layer.help.c_str(), or_null(layer.default_yaml)});
    plugin.layers = layers.data();
    plugin.layer_count = layers.size();
    for (const std::string& name : declared().populations) populations.push_back(name.c_str());
    populations.push_back(nullptr);
    plugin.populations = populations.data();
  }

  static const char* or_null(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

  static const Schema<T>& schema() {
    static const Schema<T> described = [] {
      Schema<T> blank;
      T::describe(blank);
      return blank;
    }();
    return described;
  }

  static const GameDeclarations<T>& declared() { return schema().game_; }
  static bool multiplies_many_rows() { return schema().many_rows_; }
  static const auto& groups() { return schema().groups_; }

  static gmfg_status create(const gmfg_host* host, const gmfg_value* const* values, void** self,
                            gmfg_error* error) {
    return guarded(error, [&] {
      auto instance = std::make_unique<Instance<T>>();
      instance->host = Host(host);
      for (size_t i = 0; i < schema().setters_.size(); ++i) {
        if (values[i] != nullptr) schema().setters_[i](instance->plugin, *values[i]);
      }
      if constexpr (requires { instance->plugin.setup(instance->host); }) {
        instance->plugin.setup(instance->host);
      } else if constexpr (requires { &T::setup; }) {
        instance->plugin.setup();
      }
      *self = instance.release();
    });
  }
};

}  // namespace gmfg::detail
