// A table with a row for each of some known things, such as nodes: finds the column that names them.
#pragma once

#include "tables/named_columns.hpp"

namespace readers {

constexpr std::string_view group_words = " group groups class ";

struct Keys {
  const std::vector<std::string>& ids;
  const std::vector<std::string>& aliases;  // a second name for each, or none
  const char* noun;                         // such as "node"
  const char* home;                         // such as "the network"
};

class KeyedTable {
 public:
  struct Cell {
    size_t line = 0;
    std::string_view text;
  };

  // `settings.group_column` is the column that the user wants. The keys must outlive the table.
  KeyedTable(std::string text, const Keys& keys, Reading& reading);

  // How many of the things have a row.
  size_t known() const { return known_; }
  size_t key_column() const { return key_column_; }
  char delimiter() const { return table_.delimiter(); }
  // Fails if no row is known. `what` is what the table gives, such as "group".
  NamedColumns columns(const std::string& what) const;
  // The cell of each thing. Fails if one has none, or two that differ.
  std::vector<Cell> cells(const NamedColumns& columns, size_t column, const std::string& what,
                          Reading& reading) const;

  using Index = std::unordered_map<std::string_view, uint32_t>;

 private:
  [[noreturn]] void fail_without_row(const std::string& id, const std::string& what) const;

  Keys keys_;
  Index ids_, aliases_;
  Table table_;
  const Index* index_;
  size_t key_column_, known_, first_row_;
};

}  // namespace readers
