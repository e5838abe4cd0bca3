// A square of numbers in a table: at its bottom right, under any title, with or without names.
#pragma once

#include "tables/table.hpp"

namespace readers {

struct Square {
  size_t size = 0, first_row = 0, first_column = 0;
  std::optional<Row> header;
  std::vector<std::string_view> names;  // empty if the rows and columns are only counted
  size_t first_number = 0;              // of the rows, if they are
  std::vector<size_t> columns;          // where each row's own column stands, if the top has another order
  bool sure = false;                    // the same names stand on top and down the side

  std::string_view cell(const Table& table, size_t row, size_t column) const {
    return table[first_row + row][first_column + (columns.empty() ? column : columns[column])];
  }
  std::string name(size_t row) const {
    return names.empty() ? std::to_string(first_number + row) : std::string(names[row]);
  }
};

// The first of 0, 1, 2 or 1, 2, 3, perhaps after the letter that R puts before them; none for real names.
std::optional<size_t> count_from(const std::vector<std::string_view>& names);

// With `insist`, the table is known to be a matrix, so any word may stand in its corner.
std::optional<Square> find_square(const Table& table, bool insist);
// Fails with the reason if there is none.
Square require_square(const Table& table);

// Whether a cell of a matrix is empty, or says that its number is missing.
bool is_blank(std::string_view cell);
// What such a cell counts as. Fails unless `missing_weight` is set.
double blank_weight(std::string_view row, std::string_view column, size_t line, const Settings& settings);

// The entries above zero, row by row. An empty cell fails, unless `missing_weight` is set, or the cell is on
// the diagonal and `hollow` allows that.
std::vector<Edge> entries_of(const Table& table, const Square& square, bool hollow, Reading& reading);

}  // namespace readers
