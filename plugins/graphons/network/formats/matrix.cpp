// Adjacency matrices as delimited text. Row i, column j is what node i feels of node j.
#include <cmath>

#include "formats/banner.hpp"
#include "formats/formats.hpp"
#include "tables/headers.hpp"
#include "tables/square.hpp"

namespace readers {
namespace {

// No edge list is likely to have more columns than this, and exactly as many rows.
constexpr size_t widest_edge_list = 8;

// What the numbers of a small square say about it.
struct Traits {
  bool numeric = true, symmetric = true, hollow = true;
  bool fractional = false;  // in the first two columns, which in an edge list hold ids
};

Traits traits_of(const Table& table, const Square& square) {
  Traits traits;
  for (size_t row = 0; row < square.size; ++row) {
    for (size_t column = 0; column < square.size; ++column) {
      const std::string_view cell = square.cell(table, row, column);
      if (row == column && (cell.empty() || means_missing(cell))) continue;
      const auto number = to_number(cell);
      traits.numeric = traits.numeric && is_numeral(cell);
      traits.symmetric = traits.symmetric && cell == square.cell(table, column, row);
      traits.hollow = traits.hollow && (row != column || number == 0);
      traits.fractional = traits.fractional || (column < 2 && (!number || *number != std::floor(*number)));
    }
  }
  return traits;
}

}  // namespace

// An edge list may have as many rows as columns, so a small square must speak for being a matrix.
bool looks_like_matrix(const Table& table, Reading& reading) {
  const auto square = find_square(table, false);
  if (!square || square->sure || square->size > widest_edge_list) return square.has_value();
  if (square->size == 1 || banner_of(table).present || spells_both_ends(table.comment()) ||
      spells_both_ends(square->header.value_or(Row())))
    return false;
  const Traits traits = traits_of(table, *square);
  const std::string doubt =
      "so small a square of numbers may be an adjacency matrix or an edge list; set `format` to matrix or "
      "edge_list";
  if (square->size > 3) {
    if (!traits.symmetric && !traits.hollow && !traits.fractional)
      reading.warnings.push_back("it was read as a matrix, but " + doubt);
    return true;
  }
  if (!traits.numeric) return false;
  if (traits.fractional || (square->size == 3 && traits.symmetric && traits.hollow)) return true;
  if (square->first_column == 1) throw gmfg::BadInput("format", doubt);
  if (square->header) return false;
  if (traits.hollow || (traits.symmetric && square->size == 3)) throw gmfg::BadInput("format", doubt);
  reading.warnings.push_back("it was read as an edge list, but " + doubt);
  return false;
}

void read_matrix(const Table& table, Reading& reading) {
  const Square square = require_square(table);
  if (square.names.empty()) reading.number_nodes(square.size, square.first_number);
  for (const std::string_view name : square.names) reading.node(name);
  reading.edges = entries_of(table, square, true, reading);
  reading.full_matrix = true;
}

}  // namespace readers
