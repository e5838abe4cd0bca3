// A table with a row for each node: finds the column of groups.
#include "grouping.hpp"
#include "tables/headers.hpp"
#include "tables/keyed_table.hpp"
#include "unpacking.hpp"

namespace readers {
namespace {

constexpr std::string_view id_words = " id ids node nodeid vertex name label index unnamed:0 ";

size_t find_groups(const NamedColumns& columns, size_t ids, Reading& reading) {
  if (reading.settings.group_column) return columns.given(*reading.settings.group_column, "group_column");
  if (columns.width() <= 2) return ids == 0 ? 1 : 0;
  std::vector<size_t> candidates;
  for (size_t column = 0; column < columns.width(); ++column) {
    const std::string name = plain_word(columns.name(column));
    if (column != ids && !name.empty() && !among(name, id_words)) candidates.push_back(column);
  }
  const size_t chosen = candidates.empty() ? (ids + 1) % columns.width()
                                           : columns.choose(candidates, group_words, "group_column");
  reading.notes.push_back("the column " + columns.title(chosen) +
                          " holds the groups; `group_column` says otherwise");
  return chosen;
}

}  // namespace

std::vector<std::string> groups_in_table(const Graph& graph, std::string bytes, Reading& reading) {
  const bool swapped = graph.aliases_first;
  const KeyedTable table(
      text_of(std::move(bytes), reading),
      {swapped ? graph.aliases : graph.ids, swapped ? graph.ids : graph.aliases, "node", "the network"},
      reading);
  const NamedColumns columns = table.columns("group");
  std::vector<std::string> groups;
  for (const auto& cell :
       table.cells(columns, find_groups(columns, table.key_column(), reading), "group", reading))
    groups.emplace_back(cell.text);
  return groups;
}

}  // namespace readers
