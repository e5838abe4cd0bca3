// A table with a row for each node: finds the column of ids and the column of groups.
#include "grouping.hpp"
#include "lookalikes.hpp"
#include "tables/headers.hpp"
#include "tables/named_columns.hpp"
#include "unpacking.hpp"

namespace network {
namespace {

constexpr size_t most_id_columns = 16;  // from the left, that are tried for the ids
constexpr std::string_view id_words = " id ids node nodeid vertex name label index unnamed:0 ";
constexpr std::string_view sure_id_words = " id ids node nodeid vertex name ";  // never over row numbers
constexpr std::string_view group_words = " group groups class ";

using Index = std::unordered_map<std::string_view, uint32_t>;

Index index_of(const std::vector<std::string>& names) {
  Index index;
  for (const std::string& name : names) index.emplace(name, index.size());
  return index;
}

// A column, and how many of the nodes it names.
struct IdColumn {
  const Index* index;
  size_t column, nodes = 0, first_row = 0;

  IdColumn(const Table& table, const Index& names, size_t tried) : index(&names), column(tried) {
    std::vector<bool> seen(names.size());
    for (size_t row = table.size(); row-- > 0;) {
      const auto node = names.find(table[row][column]);
      if (node == names.end()) continue;
      nodes += seen[node->second] ? 0 : 1;
      seen[node->second] = true;
      first_row = row;
    }
  }
};

// Of two columns that name as many nodes, whether the later one holds the ids. Row numbers may equal the ids
// by chance, so they give way to a column with a name.
bool gives_way(const Table& table, const IdColumn& first, size_t later, Reading& reading) {
  const NamedColumns columns(table, first.first_row);
  const auto called = [&](size_t column, std::string_view words) {
    return among(plain_word(columns.name(column)), words);
  };
  const auto holds_groups = [&](size_t column) {
    const auto& chosen = reading.settings.group_column;
    return chosen ? columns.given(*chosen, "group_column") == column : called(column, group_words);
  };
  if (holds_groups(later) || called(first.column, sure_id_words)) return false;
  if (holds_groups(first.column) || called(later, sure_id_words)) return true;
  const bool taken = role_of(columns.name(first.column)) == Role::skip && !columns.name(later).empty();
  bool agree = true;
  for (size_t row = first.first_row; row < table.size(); ++row)
    agree = agree && table[row][first.column] == table[row][later];
  if (!agree) {
    reading.warnings.push_back("the column " + columns.title(taken ? later : first.column) +
                               " was read as the ids, but the column " +
                               columns.title(taken ? first.column : later) +
                               " names the nodes too; call the right one `id` in a header");
  }
  return taken;
}

// The column that names the most nodes; names come before aliases.
IdColumn find_ids(const Table& table, const Index& ids, const Index& aliases, Reading& reading) {
  IdColumn best(table, ids, 0);
  const size_t width = std::min(table.usual_width(), most_id_columns);
  for (const Index* index : {&ids, &aliases}) {
    for (size_t column = 0; column < width && !index->empty(); ++column) {
      const IdColumn tried(table, *index, column);
      const bool tie = tried.nodes == index->size() && tried.nodes == best.nodes && index == best.index &&
                       column != best.column && width > 2;
      if (tried.nodes > best.nodes || (tie && gives_way(table, best, column, reading))) best = tried;
    }
  }
  return best;
}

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

[[noreturn]] void fail_without_group(const Table& table, size_t column, const std::string& id) {
  for (size_t index = 0; index < table.size(); ++index) {
    if (table[index][column] != id && folded(table[index][column]) == folded(id))
      fail_at(table[index].line,
              shown(table[index][column]) +
                  " is spelled otherwise in the network, so it gives no group for the node " + shown(id));
  }
  throw gmfg::BadInput("it gives no group for the node " + shown(id));
}

}  // namespace

std::vector<std::string> groups_in_table(const Graph& graph, std::string bytes, Reading& reading) {
  const Index ids = index_of(graph.ids), aliases = index_of(graph.aliases);
  const Table table(text_of(std::move(bytes), reading), reading,
                    [&](std::string_view id) { return ids.contains(id); });
  const IdColumn key = find_ids(table, ids, aliases, reading);
  if (key.nodes == 0) fail_without_group(table, 0, graph.ids[0]);
  const NamedColumns columns(table, key.first_row);
  const size_t column = find_groups(columns, key.column, reading);

  std::vector<std::string> groups(graph.ids.size());
  size_t strangers = 0;
  for (size_t index = columns.body(); index < table.size(); ++index) {
    const Row row = table[index];
    const auto node = key.index->find(row[key.column]);
    if (node == key.index->end()) {
      strangers += index > key.first_row || columns.body() > 0 || is_numeral(row[key.column])
                       ? 1
                       : 0;  // or else a title
      continue;
    }
    if (row[column].empty()) fail_at(row.line, "the node " + shown(row[key.column]) + " has no group");
    // Between spaces, a name with a space in it would shift the columns.
    if (table.delimiter() == ' ' && row.size() != columns.width())
      fail_at(row.line, "this row has " + std::to_string(row.size()) + " fields and another " +
                            std::to_string(columns.width()) + "; quote names that hold spaces");
    std::string& group = groups[node->second];
    if (!group.empty() && group != row[column])
      fail_at(row.line, "the node " + shown(row[key.column]) + " is in two groups");
    group = row[column];
  }
  if (const auto missing = std::ranges::find(groups, ""); missing != groups.end())
    fail_without_group(table, key.column, graph.ids[static_cast<size_t>(missing - groups.begin())]);
  if (strangers > 0)
    reading.warnings.push_back(std::to_string(strangers) +
                               " of its ids are not in the network, and were left out");
  return groups;
}

}  // namespace network
