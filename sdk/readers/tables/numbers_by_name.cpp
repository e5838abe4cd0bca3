#include "tables/numbers_by_name.hpp"

#include "tables/headers.hpp"
#include "tables/keyed_table.hpp"
#include "unpacking.hpp"

namespace readers {
namespace {

size_t column_of_numbers(const NamedColumns& columns, size_t keys, const Settings& settings) {
  if (settings.group_column) return columns.given(*settings.group_column, "column");
  std::vector<size_t> candidates;
  for (size_t column = 0; column < columns.width(); ++column) {
    const bool row_numbers = column == 0 && columns.has_names() && columns.name(0).empty();
    if (column != keys && !row_numbers) candidates.push_back(column);
  }
  if (candidates.empty()) throw gmfg::BadInput("it has no column beside the names");
  return columns.choose(candidates, " ", "column");
}

NumbersByName read(const KeyedTable& table, bool of_nodes, Reading& reading) {
  const NamedColumns columns = table.columns("value");
  const size_t column = column_of_numbers(columns, table.key_column(), reading.settings);
  if (column == table.key_column())
    throw gmfg::BadInput("column",
                         "the column " + columns.title(column) + " is the only one that names the rows");
  NumbersByName result{of_nodes, {}, {}};
  Numerals numerals(reading.settings, table.delimiter(), "value");
  for (const auto& cell : table.cells(columns, column, "value", reading)) {
    result.numbers.push_back(numerals.number(cell.text, cell.line));
    result.lines.push_back(cell.line);
  }
  numerals.finish(reading);
  return result;
}

}  // namespace

// Classes called 1 to 3 may stand beside nodes called 1 to 90, so the keys are those that name more rows.
NumbersByName numbers_by_name(std::string bytes, const std::vector<std::string>& nodes,
                              const std::vector<std::string>& classes, Reading& reading) {
  const std::string text = text_of(std::move(bytes), reading);
  const std::vector<std::string> none;
  const Keys node_keys{nodes, none, "node", "the network"}, class_keys{classes, none, "class", "the run"};
  bool of_nodes = !nodes.empty();
  if (of_nodes) {
    Reading trial(reading.settings);
    const size_t known_nodes = KeyedTable(text, node_keys, trial).known(),
                 known_classes = KeyedTable(text, class_keys, trial).known();
    of_nodes = known_nodes == nodes.size() || known_nodes > known_classes ||
               (known_nodes == known_classes && known_classes < classes.size());
  }
  return read(KeyedTable(text, of_nodes ? node_keys : class_keys, reading), of_nodes, reading);
}

}  // namespace readers
