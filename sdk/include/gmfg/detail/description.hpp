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

// The gmfg_plugin of a statement, with the arrays that it points to.
class Record {
 public:
  [[gnu::cold, gnu::noinline]] Record(const Statement& said, uint32_t kind, gmfg_table_function table,
                                      decltype(gmfg_plugin::create) create, void (*destroy)(void*)) {
    for (const Parameter& source : said.parameters) {
      gmfg_parameter& parameter = parameters_.emplace_back(source.abi_);
      parameter.name = source.name_.c_str();
      parameter.help = source.help_.c_str();
      parameter.default_yaml = source.default_ ? source.default_->c_str() : nullptr;
      parameter.choices = source.choices_.empty() ? nullptr : source.choices_.data();
    }
    for (const auto& layer : said.game.layers)
      layers_.push_back(
          {sizeof(gmfg_layer), layer.name.c_str(), layer.help.c_str(), or_null(layer.default_yaml)});
    for (const std::string& name : said.game.populations) populations_.push_back(name.c_str());
    populations_.push_back(nullptr);
    plugin.kind = kind;
    plugin.name = said.name.c_str();
    plugin.version = said.version.c_str();
    plugin.description = said.description.c_str();
    plugin.parameters = parameters_.data();
    plugin.parameter_count = parameters_.size();
    plugin.create = create;
    plugin.destroy = destroy;
    plugin.table = table;
    plugin.equations = or_null(said.equations);
    plugin.source = or_null(said.source);
    plugin.default_graphon = or_null(said.game.default_graphon);
    plugin.layers = layers_.data();
    plugin.layer_count = layers_.size();
    plugin.populations = populations_.data();
  }

  [[gnu::cold, gnu::noinline]] static void set_parameters(const Statement& said, void* plugin,
                                                          const gmfg_value* const* values) {
    for (const Parameter& parameter : said.parameters) {
      if (const gmfg_value* value = *values++)
        parameter.assign_(static_cast<char*>(plugin) + parameter.offset_, *value);
    }
  }

  gmfg_plugin plugin = sized<gmfg_plugin>();

 private:
  static const char* or_null(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

  std::vector<gmfg_parameter> parameters_;
  std::vector<gmfg_layer> layers_;
  std::vector<const char*> populations_;
};

template <class T>
struct Description {
  GMFG_OPTIONAL_MEMBER(T, setup)

  [[gnu::noinline]] static const Statement& said() {
    static const struct Described : Schema<T> {
      [[gnu::cold]] Described() { T::describe(static_cast<Schema<T>&>(*this)); }
    } schema;
    return schema.said_;
  }

  static void destroy(void* self) { delete &Instance<T>::of(self); }

  static gmfg_status create(const gmfg_host* host, const gmfg_value* const* values, void** self,
                            gmfg_error* error) {
    return guarded(error, [&] {
      auto instance = std::make_unique<Instance<T>>();
      instance->host = Host(host);
      Record::set_parameters(said(), std::addressof(instance->plugin), values);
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
