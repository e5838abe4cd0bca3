// Adjacency matrices, as delimited text or as .npy. Row i, column j is what node i feels of node j.
#include <cmath>
#include <gmfg/formats/npy.hpp>

#include "formats.hpp"

namespace network {
namespace {

// Where the square of numbers lies in a table: at its bottom right, under any title and header.
struct Square {
  size_t size = 0, first_row = 0, first_column = 0;
  std::optional<Row> header;

  std::string_view name(size_t node) const { return (*header)[header->size() - size + node]; }
};

bool all_numeric(const Row& row, size_t from) {
  return std::all_of(row.fields.begin() + static_cast<ptrdiff_t>(from), row.fields.end(), Table::numeric);
}

std::optional<Square> find_square(const Table& table) {
  if (table.size() == 0) return {};
  const size_t width = table[table.size() - 1].size();
  if (width >= 2 && table.size() >= width) {  // with the ids down the side, and the same along the top
    Square square{width - 1, table.size() - width + 1, 1, table[table.size() - width]};
    bool same = square.header->size() == width || square.header->size() == square.size;
    for (size_t node = 0; same && node < square.size; ++node)
      same = lower_case(square.name(node)) == lower_case(table[square.first_row + node][0]);
    const bool corner_is_data = square.header->size() == width && Table::numeric((*square.header)[0]);
    if (same && !corner_is_data && (square.size > 1 || (*square.header)[0].empty())) return square;
  }
  if (table.size() < width) return {};
  Square square{width, table.size() - width, 0, {}};
  for (size_t row = square.first_row; row < table.size(); ++row) {
    if (!Table::numeric(table[row][0])) return {};
  }
  size_t titles = square.first_row;
  if (titles > 0 && table[titles - 1].size() == width) square.header = table[--titles];
  for (size_t row = 0; row < titles; ++row) {
    if (all_numeric(table[row], 0) || table[row].size() == width) return {};
  }
  // A row of numbers on top is a header only if it counts the columns.
  for (size_t node = 0; square.header && all_numeric(*square.header, 0) && node < width; ++node) {
    if (to_number(square.name(node)) != static_cast<double>(node) + to_number(square.name(0)).value_or(0))
      return {};
  }
  return square;
}

}  // namespace

// A table of two or three columns and as many rows can be either, so its numbers must speak for a matrix.
bool looks_like_matrix(const Table& table, Reading& reading) {
  const auto square = find_square(table);
  if (!square || square->first_column == 1 || square->size > 3) return square.has_value();
  if (square->size == 1) return false;
  const auto entry = [&](size_t row, size_t column) { return table[square->first_row + row][column]; };
  bool symmetric = true, hollow = true, fractional = false;
  for (size_t row = 0; row < square->size; ++row) {
    hollow = hollow && to_number(entry(row, row)) == 0;
    for (size_t column = 0; column < square->size; ++column) {
      if (!Table::numeric(entry(row, column))) return false;
      symmetric = symmetric && entry(row, column) == entry(column, row);
      const auto number = to_number(entry(row, column));
      fractional = fractional || (column < 2 && (!number || *number != std::floor(*number)));
    }
  }
  if (fractional || (square->size == 3 && symmetric && hollow)) return true;
  if (square->header) return false;
  const std::string doubt =
      "so small a square of numbers may be an adjacency matrix or an edge list; set `format` to matrix or "
      "edge_list";
  if (hollow || (symmetric && square->size == 3)) throw gmfg::BadInput("format", doubt);
  reading.warnings.push_back("it was read as an edge list, but " + doubt);
  return false;
}

void read_matrix(Table& table, Reading& reading) {
  const auto square = find_square(table);
  if (table.size() == 0) throw gmfg::BadInput("it holds no row");
  const size_t width = square ? square->first_column + square->size : table[table.size() / 2].size();
  for (size_t index = square ? square->first_row : 0; index < table.size(); ++index) {
    const Row row = table[index];
    if (row.size() != width)
      fail_at(row.line, "this row is ragged: it has " + std::to_string(row.size()) + " fields, not " +
                            std::to_string(width));
  }
  if (!square) {
    throw gmfg::BadInput(
        "its " + std::to_string(table.size()) + " rows of " + std::to_string(width) +
        " fields are no square of numbers; ids down the side must match those along the top");
  }
  if (!square->header) reading.number_nodes(square->size, 0);
  for (size_t node = 0; square->header && node < square->size; ++node) {
    const std::string_view id =
        square->first_column == 1 ? table[square->first_row + node][0] : square->name(node);
    if (id.empty() || reading.node(id) != node)
      fail_at(square->header->line, "the id " + shown(id) + " is empty or repeated");
  }
  for (uint32_t source = 0; source < square->size; ++source) {
    const Row row = table[square->first_row + source];
    for (uint32_t target = 0; target < square->size; ++target) {
      const double weight = table.weight(row[square->first_column + target], row.line);
      if (weight > 0) reading.edges.push_back({source, target, weight});
    }
  }
  reading.full_matrix = true;
}

void read_npy(std::string_view bytes, Reading& reading) {
  const gmfg::NpyArray array(bytes);
  const auto& shape = array.shape();
  if (shape.size() != 2 || shape[0] != shape[1]) throw gmfg::BadInput("the array is not a square matrix");
  reading.number_nodes(shape[0], 0);
  for (uint32_t source = 0; source < shape[0]; ++source) {
    for (uint32_t target = 0; target < shape[0]; ++target) {
      const double weight = array[source * shape[0] + target];
      if (!(weight >= 0) || std::isinf(weight)) {
        throw gmfg::BadInput("the weight in row " + std::to_string(source) + ", column " +
                             std::to_string(target) +
                             (weight < 0 ? " is negative" : " is missing or infinite"));
      }
      if (weight > 0) reading.edges.push_back({source, target, weight});
    }
  }
  reading.full_matrix = true;
}

}  // namespace network
