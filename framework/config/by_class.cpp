#include "config/by_class.hpp"

#include "config/parameters.hpp"

namespace gmfg::core {
namespace {

Node validate_key(const Node& value, uint32_t type, const Registry& registry,
                  const char* const* choices = nullptr) {
  auto parameter = sized<gmfg_parameter>();
  parameter.type = type;
  parameter.choices = choices;
  return validate_value(value, parameter, registry);
}

Node validate_listed(const Node& listed, const gmfg_parameter& parameter, const Registry& registry) {
  if (listed.items.empty())
    listed.fail("expected a list with a value for each class, or a mapping from their names; found " +
                (listed.is_scalar() || listed.is_null() ? listed.shown() : "an empty one"));
  Node valid = listed.like(listed.kind);
  for (const Node& item : listed.items) valid.items.push_back(validate_value(item, parameter, registry));
  return valid;
}

}  // namespace

Node validate_by_class(const Node& value, const gmfg_parameter& parameter, const Registry& registry) {
  value.allow_keys({"by_class", "formula", "file", "column", "decimal", "encoding"},
                   "a value that differs between classes");
  const bool table = value.find("file") != nullptr;
  const auto forms = std::ranges::count_if(
      value.items, [](const Node& item) { return item.key == "by_class" || item.key == "formula"; });
  if (table ? forms != 0 : forms != 1 || value.items.size() != 1)
    value.fail("expected a number, or one of {by_class: [...]}, {formula: ...} and {file: ..., column: ...}");
  if (parameter.list_depth > 0 && value.find("by_class") == nullptr)
    value.fail("this parameter is a list, so only by_class can give it for each class");
  static constexpr const char* signs[] = {"auto", "point", "comma", nullptr};
  Node valid = value.like(Node::Kind::map);
  for (const Node& item : value.items) {
    valid.set(item.key, item.key == "by_class"
                            ? validate_listed(item, parameter, registry)
                            : validate_key(item, item.key == "file" ? GMFG_TYPE_PATH : GMFG_TYPE_TEXT,
                                           registry, item.key == "decimal" ? signs : nullptr));
  }
  return valid;
}

}  // namespace gmfg::core
