#include "tables/keyed_table.hpp"

#include "lookalikes.hpp"
#include "tables/formula_guard.hpp"
#include "tables/headers.hpp"

namespace readers {
namespace {

constexpr size_t most_id_columns = 16;  // from the left, that are tried for the ids
constexpr std::string_view sure_id_words = " id ids node nodeid vertex name ";  // never over row numbers

using Index = KeyedTable::Index;

Index index_of(const std::vector<std::string>& names) {
  Index index;
  for (const std::string& name : names) index.emplace(name, index.size());
  return index;
}

// The table may be the nodes.csv or the classes.csv of an earlier run.
Index::const_iterator look_up(const Index& index, std::string_view cell) {
  const auto exact = index.find(cell);
  return exact != index.end() ? exact : index.find(without_guard(cell));
}

// A column, and how many of the nodes it names.
struct IdColumn {
  const Index* index;
  size_t column, nodes = 0, first_row = 0;

  IdColumn(const Table& table, const Index& names, size_t tried) : index(&names), column(tried) {
    std::vector<bool> seen(names.size());
    for (size_t row = table.size(); row-- > 0;) {
      const auto node = look_up(names, table[row][column]);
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

}  // namespace

KeyedTable::KeyedTable(std::string text, const Keys& keys, Reading& reading)
    : keys_(keys),
      ids_(index_of(keys.ids)),
      aliases_(index_of(keys.aliases)),
      table_(std::move(text), reading, [&](std::string_view id) { return ids_.contains(id); }) {
  const IdColumn key = find_ids(table_, ids_, aliases_, reading);
  index_ = key.index;
  key_column_ = key.column;
  known_ = key.nodes;
  first_row_ = key.first_row;
}

void KeyedTable::fail_without_row(const std::string& id, const std::string& what) const {
  const std::string lack = "it gives no " + what + " for the " + keys_.noun + " " + shown(id);
  for (size_t index = 0; index < table_.size(); ++index) {
    for (const std::string_view written : table_[index].fields) {
      if ((known_ > 0 && written != table_[index][key_column_]) || written == id ||
          folded(written) != folded(id))
        continue;
      const bool plain = std::ranges::all_of(id, [](unsigned char letter) { return letter < 0x80; });
      fail_at(table_[index].line, shown(written) + " is spelled otherwise in " + keys_.home +
                                      (plain ? "" : ", perhaps in how its accents are coded") + ", so " +
                                      lack);
    }
  }
  throw gmfg::BadInput(lack);
}

NamedColumns KeyedTable::columns(const std::string& what) const {
  if (known_ == 0) fail_without_row(keys_.ids[0], what);
  return {table_, first_row_};
}

std::vector<KeyedTable::Cell> KeyedTable::cells(const NamedColumns& columns, size_t column,
                                                const std::string& what, Reading& reading) const {
  std::vector<Cell> cells(keys_.ids.size());
  size_t strangers = 0;
  for (size_t index = columns.body(); index < table_.size(); ++index) {
    const Row row = table_[index];
    const auto found = look_up(*index_, row[key_column_]);
    if (found == index_->end()) {
      const bool title = index <= first_row_ && columns.body() == 0 && !is_numeral(row[key_column_]);
      strangers += title ? 0 : 1;
      continue;
    }
    const auto fail = [&](const std::string& fault) {
      fail_at(row.line, std::string("the ") + keys_.noun + " " + shown(row[key_column_]) + fault);
    };
    if (row[column].empty()) fail(" has no " + what);
    // Between spaces, a name with a space in it would shift the columns.
    if (table_.delimiter() == ' ' && row.size() != columns.width())
      fail_at(row.line, "this row has " + std::to_string(row.size()) + " fields and another " +
                            std::to_string(columns.width()) + "; quote names that hold spaces");
    Cell& cell = cells[found->second];
    if (cell.line != 0 && cell.text != row[column]) fail(" has two " + what + "s");
    cell = {row.line, row[column]};
  }
  if (const auto missing = std::ranges::find(cells, 0, &Cell::line); missing != cells.end())
    fail_without_row(
        (index_ == &ids_ ? keys_.ids : keys_.aliases)[static_cast<size_t>(missing - cells.begin())], what);
  if (strangers > 0)
    reading.warnings.push_back(std::to_string(strangers) + " of its ids are not in " + keys_.home +
                               ", and were left out");
  return cells;
}

}  // namespace readers
