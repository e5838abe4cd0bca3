#include "labels/class_values.hpp"

#include <fmt/core.h>

#include "config/parameters.hpp"
#include "expression.hpp"
#include "loading/host_table.hpp"
#include "read_file.hpp"
#include "support/words.hpp"
#include "tables/numbers_by_name.hpp"

namespace gmfg::core {
namespace {

// The names of the classes, each once. Classes without names go by their numbers.
struct Names {
  std::vector<std::string> distinct;
  std::vector<size_t> of_class;

  explicit Names(const Division& division) {
    std::unordered_map<std::string, size_t> places;
    for (size_t d = 0; d < division.labels.size(); ++d) {
      const auto [place, is_new] =
          places.emplace(division.names.empty() ? std::to_string(d) : division.names[d], distinct.size());
      if (is_new) distinct.push_back(place->first);
      of_class.push_back(place->second);
    }
  }
};

ClassValues from_list(const Node& listed, const Names& names) {
  const size_t classes = names.of_class.size(), groups = names.distinct.size();
  if (listed.is_list() && listed.items.size() == classes) return listed.items;
  if (listed.is_list() && listed.items.size() != groups) {
    listed.fail(fmt::format(
        "it has {} values, but there are {} classes{}", listed.items.size(), classes,
        groups < classes ? fmt::format(" in {} groups", groups) : "; labels.classes sets their number"));
  }
  std::unordered_map<std::string_view, const Node*> named;
  for (const Node& item : listed.items) named.emplace(item.key, &item);
  ClassValues values;
  for (const size_t group : names.of_class) {
    const auto found = named.find(names.distinct[group]);
    if (listed.is_map() && found == named.end()) break;
    values.push_back(listed.is_map() ? *found->second : listed.items[group]);
  }
  if (listed.is_map() && (values.size() < classes || named.size() > groups))
    listed.allow_keys(names.distinct, "the classes");
  if (values.size() < classes)
    listed.fail("it has no value for the class " + in_quotes(names.distinct[names.of_class[values.size()]]));
  return values;
}

std::string out_of_range(double number, const Range& range) {
  if (std::isfinite(number) && range.contains(number)) return "";
  return fmt::format("is {:.6g}, but must be {}", number, std::isfinite(number) ? range.words() : "finite");
}

std::vector<double> from_formula(const Node& formula, const Range& range, const Division& division,
                                 Console& console) {
  std::optional<readers::Expression> expression;
  try {
    expression.emplace(formula.text, std::vector<std::string>{"u"});
  } catch (const BadInput& fault) {
    formula.fail(fault.what());
  }
  if (division.labels.size() == 1)
    console.warn(formula.where() +
                 ": there is only one class, whose label is 0.5; labels.classes gives more");
  std::vector<double> numbers;
  for (const double label : division.labels) {
    numbers.push_back((*expression)({label}));
    if (const std::string fault = out_of_range(numbers.back(), range); !fault.empty())
      formula.fail(fmt::format("at u = {:.6g} it {}", label, fault));
  }
  return numbers;
}

// A class of equal values gets exactly that value, for its mean is summed from differences.
std::vector<double> means_over_classes(const std::vector<double>& of_nodes, const Nodes& nodes) {
  std::vector<double> means(nodes.classes), counts(nodes.classes);
  for (size_t node = 0; node < of_nodes.size(); ++node) {
    const uint32_t d = nodes.class_of[node];
    means[d] += (of_nodes[node] - means[d]) / ++counts[d];
  }
  return means;
}

std::vector<double> from_table(const Node& value, const Range& range, const Names& names,
                               const Nodes* nodes) {
  readers::Settings settings;
  if (const Node* key = value.find("column")) settings.group_column = key->text;
  if (const Node* key = value.find("decimal")) settings.decimal = key->text;
  if (const Node* key = value.find("encoding")) settings.encoding = key->text;
  std::vector<std::string> ids;
  if (nodes != nullptr) ids.assign(nodes->ids.begin(), nodes->ids.end());
  HostTable host;
  readers::NumbersByName read;
  try {
    readers::read_file(Host(host.abi()), "file", {host.lend(value.find("file")->input, false)}, settings,
                       [&](std::string bytes, readers::Reading& reading) {
                         read = readers::numbers_by_name(std::move(bytes), ids, names.distinct, reading);
                         for (size_t i = 0; i < read.numbers.size(); ++i) {
                           if (const std::string fault = out_of_range(read.numbers[i], range); !fault.empty())
                             readers::fail_at(read.lines[i], "the value " + fault);
                         }
                       });
  } catch (const BadInput& fault) {
    const Node* key = value.find(fault.parameter());
    (key != nullptr ? *key : value).fail(fault.what());
  }
  if (read.of_nodes) return means_over_classes(read.numbers, *nodes);
  std::vector<double> numbers;
  numbers.reserve(names.of_class.size());
  for (const size_t group : names.of_class) numbers.push_back(read.numbers[group]);
  return numbers;
}

}  // namespace

ClassValues class_values(const Node& value, const gmfg_parameter& parameter, const Division& division,
                         const Nodes* nodes, Console& console) {
  ClassValues values;
  if (const Node* listed = value.find("by_class")) {
    values = from_list(*listed, Names(division));
  } else {
    const Node* formula = value.find("formula");
    for (const double number : formula != nullptr
                                   ? from_formula(*formula, range_of(parameter), division, console)
                                   : from_table(value, range_of(parameter), Names(division), nodes))
      values.push_back(real_node(value, number));
  }
  for (Node& own : values) own.key = parameter.name;
  return values;
}

}  // namespace gmfg::core
