// For each C++ type that a parameter may have: its ABI type, its default as YAML, and how to read it.
#pragma once

#include <gmfg/graphon.hpp>
#include <gmfg/host.hpp>
#include <gmfg/surrogate.hpp>
#include <gmfg/table.hpp>

#include <charconv>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace gmfg {

namespace detail {

using Yaml = std::optional<std::string>;

template <class T>
struct ParameterType {
  static_assert(
      sizeof(T) == 0,
      "gmfg: a parameter is a bool, int, int64_t, double, std::string, gmfg::Path, gmfg::Graphon or "
      "gmfg::Learner, or a std::vector or std::optional of these");
};

template <>
struct ParameterType<bool> {
  static void describe(gmfg_parameter& parameter) { parameter.type = GMFG_TYPE_BOOLEAN; }
  static Yaml yaml(bool value) { return value ? "true" : "false"; }
  static bool read(const gmfg_value& value) { return value.integer != 0; }
};

template <>
struct ParameterType<int64_t> {
  static void describe(gmfg_parameter& parameter) { parameter.type = GMFG_TYPE_INTEGER; }
  static Yaml yaml(int64_t value) { return std::to_string(value); }
  static int64_t read(const gmfg_value& value) { return value.integer; }
};

template <>
struct ParameterType<int> : ParameterType<int64_t> {
  static void describe(gmfg_parameter& parameter) {
    parameter.type = GMFG_TYPE_INTEGER;
    parameter.flags |= GMFG_HAS_MINIMUM | GMFG_HAS_MAXIMUM;
    parameter.minimum = std::numeric_limits<int>::min();
    parameter.maximum = std::numeric_limits<int>::max();
  }
  static int read(const gmfg_value& value) { return static_cast<int>(value.integer); }
};

template <>
struct ParameterType<double> {
  static void describe(gmfg_parameter& parameter) { parameter.type = GMFG_TYPE_REAL; }
  static Yaml yaml(double value) {
    char text[32];
    return std::string(text, std::to_chars(text, text + sizeof text, value).ptr);
  }
  static double read(const gmfg_value& value) { return value.real; }
};

template <>
struct ParameterType<std::string> {
  static void describe(gmfg_parameter& parameter) { parameter.type = GMFG_TYPE_TEXT; }
  static Yaml yaml(const std::string& value) {
    std::string quoted = "'";
    for (const char letter : value) quoted.append(letter == '\'' ? 2 : 1, letter);
    return quoted + "'";
  }
  static std::string read(const gmfg_value& value) { return value.text; }
};

template <>
struct ParameterType<Path> {
  static void describe(gmfg_parameter& parameter) { parameter.type = GMFG_TYPE_PATH; }
  static Yaml yaml(const Path& /*value*/) { return {}; }
  static Path read(const gmfg_value& value) { return {value.text}; }
};

template <>
struct ParameterType<Graphon> {
  static void describe(gmfg_parameter& parameter) {
    parameter.type = GMFG_TYPE_PLUGIN;
    parameter.plugin_kind = GMFG_KIND_GRAPHON;
  }
  static Yaml yaml(const Graphon& /*value*/) { return {}; }
  static Graphon read(const gmfg_value& value) { return Graphon({value.instance, value.table}); }
};

template <>
struct ParameterType<Learner> {
  static void describe(gmfg_parameter& parameter) {
    parameter.type = GMFG_TYPE_PLUGIN;
    parameter.plugin_kind = GMFG_KIND_LEARNER;
  }
  static Yaml yaml(const Learner& value) {
    return value.default_yaml != nullptr ? value.default_yaml : Yaml{};
  }
  static Learner read(const gmfg_value& value) { return {nullptr, value.instance}; }
};

template <class Item>
struct ParameterType<std::vector<Item>> {
  static void describe(gmfg_parameter& parameter) {
    ParameterType<Item>::describe(parameter);
    ++parameter.list_depth;
  }
  static Yaml yaml(const std::vector<Item>& items) {
    if (!ParameterType<Item>::yaml(Item{})) return {};
    std::string text;
    for (const Item& item : items)
      text += (text.empty() ? "" : ", ") + ParameterType<Item>::yaml(item).value_or("");
    return "[" + text + "]";
  }
  static std::vector<Item> read(const gmfg_value& value) {
    std::vector<Item> items;
    items.reserve(value.count);
    for (uint32_t i = 0; i < value.count; ++i) items.push_back(ParameterType<Item>::read(*value.items[i]));
    return items;
  }
};

template <class Item>
struct ParameterType<std::optional<Item>> {
  static void describe(gmfg_parameter& parameter) {
    ParameterType<Item>::describe(parameter);
    parameter.flags |= GMFG_OPTIONAL;
  }
  static Yaml yaml(const std::optional<Item>& value) {
    return value ? ParameterType<Item>::yaml(*value) : Yaml{};
  }
  static Item read(const gmfg_value& value) { return ParameterType<Item>::read(value); }
};

}  // namespace detail
}  // namespace gmfg
