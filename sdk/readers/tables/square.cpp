#include "tables/square.hpp"

#include <unordered_set>

#include "tables/headers.hpp"
#include "tables/totals.hpp"

namespace readers {
namespace {

using Names = std::vector<std::string_view>;

bool all_numerals(const Row& row) { return std::ranges::all_of(row.fields, is_numeral); }

// Where each name of the side stands on top, when both are compared by their keys; empty unless all do.
std::vector<size_t> match(const Names& side, const Names& top, std::string (*key)(std::string_view)) {
  std::vector<size_t> columns;
  while (columns.size() < side.size() && key(side[columns.size()]) == key(top[columns.size()]))
    columns.push_back(columns.size());
  if (columns.size() == side.size()) return columns;
  columns.clear();
  std::unordered_map<std::string, size_t> places;
  for (size_t column = 0; column < top.size(); ++column) places.emplace(key(top[column]), column);
  for (const std::string_view name : side) {
    const auto place = places.extract(key(name));
    if (place.empty()) return {};
    columns.push_back(place.mapped());
  }
  return columns;
}

// A header, and a first column, around a square that is one narrower than `width`.
struct Frame {
  Square square;
  Names top, side;
  bool open_corner;  // empty, or left out
};

// The names down the side stand in the column `side`, and whatever is left of it is ignored.
std::optional<Frame> frame_of(const Table& table, size_t width, size_t side = 0) {
  if (width < 2 || table.size() < width) return {};
  const Row header = table[table.size() - width];
  const bool cornered = header.size() >= width && header.size() <= width + side;
  if ((!cornered && header.size() != width - 1) || (cornered && is_numeral(header[0]))) return {};
  Frame frame{{width - 1, table.size() - width + 1, side + 1, header, {}, 0, {}, false},
              {header.fields.end() - static_cast<ptrdiff_t>(width - 1), header.fields.end()},
              {},
              !cornered || header[0].empty()};
  for (size_t row = frame.square.first_row; row < table.size(); ++row) frame.side.push_back(table[row][side]);
  return frame;
}

std::optional<Square> with_same_names(const Table& table, size_t width, bool insist, size_t side = 0) {
  auto frame = frame_of(table, width, side);
  if (!frame || (frame->square.size == 1 && !frame->open_corner && !insist)) return {};
  for (const auto key : {lower_case, as_r_name}) {
    if (frame->square.columns.empty()) frame->square.columns = match(frame->side, frame->top, key);
  }
  if (frame->square.columns.empty()) return {};
  frame->square.names = std::move(frame->side);
  frame->square.sure = true;
  return std::move(frame->square);
}

std::string without_v(std::string_view name) {
  return std::string(name.substr(name.starts_with('V') ? 1 : 0));
}

// R and pandas count the rows or the columns that have no names.
std::optional<Square> with_counted_names(const Table& table, size_t width, bool insist) {
  auto frame = frame_of(table, width);
  if (!frame || !(frame->open_corner || insist)) return {};
  const auto top = count_from(frame->top), side = count_from(frame->side);
  if (!top && !side) return {};
  if (top && side) {
    frame->square.first_number = *side;
  } else {
    // R keeps the numbers of rows that were reordered, so row 3 still belongs to the column V3.
    frame->square.columns = match(frame->side, frame->top, without_v);
    frame->square.names = std::move(top ? frame->side : frame->top);
  }
  return std::move(frame->square);
}

std::optional<Square> without_side(const Table& table, size_t width) {
  if (width == 0 || table.size() < width) return {};
  Square square{width, table.size() - width, 0, {}, {}, 0, {}, false};
  const bool blank_diagonal = width > 1 && is_blank(square.cell(table, width - 1, width - 1));
  if (!blank_diagonal && table[table.size() - 1].size() != width) return {};
  for (size_t row = 0; row < width; ++row) {
    const std::string_view first = square.cell(table, row, 0);
    if (row == 0 && blank_diagonal ? !is_blank(first) && !is_numeral(first) : !is_numeral(first)) return {};
    if (table[table.size() - 1].size() < width && !is_blank(square.cell(table, row, row))) return {};
  }
  size_t titles = square.first_row;
  if (titles > 0 && table[titles - 1].size() == width) square.header = table[--titles];
  for (size_t row = 0; row < titles; ++row) {
    if (all_numerals(table[row]) || table[row].size() == width) return {};
  }
  if (!square.header) return square;
  const Row& header = *square.header;
  // A row of numbers on top is a header only if it counts the columns.
  for (size_t column = all_numerals(header) ? 0 : width; column < width; ++column) {
    if (to_number(header[column]) != static_cast<double>(column) + to_number(header[0]).value_or(0))
      return {};
  }
  square.names.assign(header.fields.begin(), header.fields.end());
  return square;
}

// What stands above the header is taken for a title, but may be more rows, or a whole other matrix.
void doubt_title(const Table& table, const Square& square, Reading& reading) {
  for (size_t index = 0; index + 1 < square.first_row; ++index) {
    const Row row = table[index];
    const bool full = row.size() == square.first_column + square.size;
    if (!full || row.size() < 2 || !(row[0].empty() || is_numeral(row.fields.back()))) continue;
    return reading.warnings.push_back(
        at_line(row.line, "this row looks like part of a matrix, but all above line " +
                              std::to_string(table[square.first_row - 1].line) +
                              " was left out as a title. A file must hold one square matrix"));
  }
}

}  // namespace

std::optional<size_t> count_from(const Names& names) {
  for (const char* prefix : {"", "V", "X"}) {
    const size_t first = names[0] == prefix + std::string("0") ? 0 : 1;
    size_t i = 0;
    while (i < names.size() && names[i] == prefix + std::to_string(first + i)) ++i;
    if (i == names.size()) return first;
  }
  return {};
}

std::optional<Square> find_square(const Table& table, bool insist) {
  if (table.size() == 0) return {};
  const Row last = table[table.size() - 1];  // its last cells may be empty
  const std::set<size_t> widths{last.size(), std::min(last.size() + 1, last.cells), last.cells};
  std::optional<Square> found;
  for (const size_t width : widths) {
    if (!found) found = with_same_names(table, width, insist);
  }
  if (!found) found = without_side(table, last.size());
  for (const size_t width : widths) {
    if (!found) found = with_counted_names(table, width, insist);
    if (!found && width > last.size()) found = without_side(table, width);
  }
  // A data frame with its names in a column is saved with the numbers of its rows before them.
  if (!found && insist && last.size() == table.size() + 1 && counts_rows(table, 1))
    found = with_same_names(table, table.size(), insist, 1);
  return found;
}

Square require_square(const Table& table) {
  if (table.size() == 0) throw gmfg::BadInput("it holds no row");
  const auto square = find_square(table, true);
  const size_t width = square ? square->first_column + square->size : table[table.size() / 2].size();
  // A header may lack its corner.
  for (size_t index = square                         ? square->first_row
                      : table[0].size() + 1 == width ? 1
                                                     : 0;
       index < table.size(); ++index) {
    const Row row = table[index];
    if (row.size() > width || row.cells < width)
      fail_at(row.line, "this row is ragged: it has " + std::to_string(row.size()) + " fields, not " +
                            std::to_string(width));
  }
  if (square) {
    std::unordered_set<std::string_view> seen;
    for (const std::string_view name : square->names) {
      if (name.empty() || !seen.insert(name).second)
        throw gmfg::BadInput("the name " + shown(name) + " is empty or repeated");
    }
    return *square;
  }
  if (const auto frame = frame_of(table, width); frame && table.size() == width) {
    const auto [side, top] = std::ranges::mismatch(frame->side, frame->top, {}, as_r_name, as_r_name);
    if (side != frame->side.end())
      throw gmfg::BadInput("the names down the side must match those along the top, but " + shown(*side) +
                           " stands for " + shown(*top));
  }
  throw gmfg::BadInput("its " + std::to_string(table.size()) + " rows of " + std::to_string(width) +
                       " fields are no square of numbers, with or without names. It needs one row and one "
                       "column for each name, and no totals");
}

bool is_blank(std::string_view cell) {
  return cell.empty() || (means_missing(cell) && lower_case(cell) != "inf");
}

double blank_weight(std::string_view row, std::string_view column, size_t line, const Settings& settings) {
  if (settings.missing_weight) return *settings.missing_weight;
  fail_at(line, "the cell of row " + shown(row) + ", column " + shown(column) +
                    " is empty or missing; `missing_weight` says what such cells count as");
}

std::vector<Edge> entries_of(const Table& table, const Square& square, bool hollow, Reading& reading) {
  Numerals numerals(reading.settings, table.delimiter());
  std::vector<Edge> entries;
  for (uint32_t row = 0; row < square.size; ++row) {
    const size_t line = table[square.first_row + row].line;
    for (uint32_t column = 0; column < square.size; ++column) {
      const std::string_view cell = square.cell(table, row, column);
      const bool blank = (cell.empty() || cell[0] < '0' || cell[0] > '9') && is_blank(cell);
      if (blank && hollow && row == column) continue;
      const double weight = blank
                                ? blank_weight(square.name(row), square.name(column), line, reading.settings)
                                : numerals.weight(cell, line);
      if (weight > 0) entries.push_back({row, column, weight});
    }
  }
  numerals.finish(reading);
  doubt_title(table, square, reading);
  doubt_totals(square.size, [&](size_t row) { return square.name(row); }, entries, reading);
  return entries;
}

}  // namespace readers
