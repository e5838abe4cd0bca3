#include "sweep/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <gmfg/error.hpp>
#include <set>

#include "support/files.hpp"
#include "support/limits.hpp"
#include "support/words.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

std::string label_of(const Node& value) { return value.is_scalar() ? value.text : yaml_line(value); }

// Safe in any file system and shell.
std::string slug_of(const Node& value) {
  const Node* name = value.find("name");
  std::string slug = label_of(name != nullptr ? *name : value).substr(0, 24);
  for (char& letter : slug)
    letter = (letter > 0 && std::isalnum(letter) != 0) || letter == '.' ? letter : '_';
  return slug.starts_with('.') ? "_" + slug : slug;
}

}  // namespace

Grid::Grid(Node root) : base_(std::move(root)) {
  const Node* sweep = base_.find("sweep");
  if (sweep == nullptr)
    base_.fail("the key 'sweep' is missing; it takes lists, as in sweep: {seed: [1, 2, 3]}");
  if (!sweep->is_map() || sweep->items.empty())
    sweep->fail("expected key paths with lists of values, as in {seed: [1, 2, 3]}; found " + sweep->shown());
  double cells = 1;
  for (const Node& axis : sweep->items) {
    if (!axis.is_list() || axis.items.empty()) {
      axis.fail("expected a list of at least one value, found " + axis.shown() +
                (axis.is_map() ? "; write a nested key with dots, as in game.recovery" : ""));
    }
    if (axis.key == "sweep" || axis.key.starts_with("sweep.")) axis.fail("a sweep cannot vary itself");
    std::set<std::string> seen;
    for (const Node& value : axis.items) {
      if (!seen.insert(label_of(value)).second)
        value.fail("the value " + in_quotes(label_of(value)) + " is listed twice");
    }
    cells *= static_cast<double>(axis.items.size());
    keys_.push_back(axis.key);
  }
  if (cells > limits::sweep_cells)
    sweep->fail(fmt::format("it has {:.0f} cells, more than the limit of {}", cells, limits::sweep_cells));
  size_ = static_cast<size_t>(cells);
  axes_ = sweep->items;
  base_.erase("sweep");
}

Cell Grid::cell(size_t index) const {
  std::vector<std::pair<std::string, const Node*>> chosen(axes_.size());
  for (size_t axis = axes_.size(); axis-- > 0; index /= axes_[axis].items.size())
    chosen[axis] = {keys_[axis], &axes_[axis].items[index % axes_[axis].items.size()]};
  Cell cell{base_, {}, {}};
  for (const auto& [key, value] : chosen) cell.labels.push_back(label_of(*value));

  std::ranges::sort(chosen);  // which also sets `game` before `game.recovery`
  std::string spelled;
  for (const auto& [key, value] : chosen) {
    override_key(cell.configuration, key, *value);
    cell.folder += slug_of(*value) + "-";
    spelled += key + "=" + label_of(*value) + "\n";
  }
  cell.folder = fmt::format("{:.120}{:08x}", cell.folder, checksum(spelled.data(), spelled.size()));
  return cell;
}

}  // namespace gmfg::core
