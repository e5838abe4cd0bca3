#include "tables/wanted_columns.hpp"

#include "tables/headers.hpp"
#include "unpacking.hpp"

namespace readers {
namespace {

constexpr size_t most_title_rows = 20, absent = SIZE_MAX;

std::string first_name(const gmfg_column& column) {
  const std::string_view names = column.names;
  return std::string(names.substr(0, names.find(' ')));
}

std::vector<size_t> columns_called(const Row& header, const gmfg_column& wanted) {
  const std::string names = " " + lower_case(wanted.names) + " ";
  std::vector<size_t> found;
  for (size_t column = 0; column < header.size(); ++column) {
    if (among(plain_word(header[column]), names) || among(lower_case(header[column]), names))
      found.push_back(column);
  }
  return found;
}

struct Header {
  Row row;
  size_t body = 0, named = 0;
};

// The row that names the most columns. Some programs write it as a comment.
Header find_header(const Table& table, std::span<const gmfg_column> wanted) {
  Header best;
  const auto offer = [&](const Row& row, size_t body) {
    const auto named = static_cast<size_t>(std::ranges::count_if(
        wanted, [&](const gmfg_column& column) { return !columns_called(row, column).empty(); }));
    if (named > best.named) best = {row, body, named};
  };
  for (size_t index = 0; index < std::min(table.size(), most_title_rows); ++index)
    offer(table[index], index + 1);
  offer(table.comment(), 0);
  return best;
}

std::vector<size_t> places_of(const Table& table, const Header& header, std::span<const gmfg_column> wanted,
                              Reading& reading) {
  const size_t shift = header.body > 0 && lacks_cell_for_row_numbers(table, header.body - 1) ? 1 : 0;
  std::string all;
  for (const gmfg_column& column : wanted) all += (all.empty() ? "" : ", ") + first_name(column);
  std::vector<size_t> places;
  for (const gmfg_column& column : wanted) {
    const std::vector<size_t> found = columns_called(header.row, column);
    const std::string lack = "it has no column " + shown(first_name(column));
    if (found.size() > 1)
      throw gmfg::BadInput("its columns " + shown(header.row[found[0]]) + " and " +
                           shown(header.row[found[1]]) + " mean the same");
    if (found.empty() && column.optional == 0)
      throw gmfg::BadInput(lack + "; it needs a header with " += all);
    if (found.empty() && header.row.size() > header.named)
      reading.warnings.push_back(lack + ", and others that are not read");
    places.push_back(found.empty() ? absent : found[0] + shift);
  }
  return places;
}

// Columns that only name or describe the rows get a note, and those that may hold data a warning.
void tell_of_unread_columns(const Table& table, const Header& header, const std::vector<size_t>& places,
                            size_t width, Reading& reading) {
  constexpr std::string_view remark_words =
      " id index unnamed:0 linkid edgeid name label comment comments note notes remark remarks description ";
  const size_t shift = width - header.row.size();
  std::vector<std::string_view> data, remarks;
  std::deque<std::string> numbers;
  for (size_t column = shift; column < width; ++column) {
    const std::string_view name = header.row[column - shift];
    bool filled = false;
    for (size_t index = header.body; index < table.size() && !filled; ++index)
      filled = !table[index][column].empty();
    if (!filled || (column == 0 && name.empty()) || std::ranges::count(places, column) > 0) continue;
    (among(plain_word(name), remark_words) ? remarks : data)
        .push_back(name.empty() ? numbers.emplace_back(std::to_string(column + 1)) : name);
  }
  if (!data.empty()) reading.warnings.push_back(unread_columns(data));
  if (!remarks.empty()) reading.notes.push_back(unread_columns(remarks));
  if (header.body > 1)
    reading.notes.push_back("line " + std::to_string(header.row.line) +
                            " is the header, and what stands above it is left out");
}

}  // namespace

void visit_wanted_columns(std::string bytes, std::span<const gmfg_column> wanted, const RowVisitor& visit,
                          Reading& reading) {
  const Table table(text_of(std::move(bytes), reading), reading);
  const Header header = find_header(table, wanted);
  const std::vector<size_t> places = places_of(table, header, wanted, reading);
  if (header.body == table.size()) throw gmfg::BadInput("it has no rows below its header");
  const size_t width =
      header.row.size() + (header.body > 0 && lacks_cell_for_row_numbers(table, header.body - 1) ? 1 : 0);
  tell_of_unread_columns(table, header, places, width, reading);
  std::vector<Numerals> numerals(wanted.size(), Numerals(reading.settings, table.delimiter(), "number"));
  std::vector<std::string> texts(wanted.size());
  std::vector<gmfg_datum> data(wanted.size());
  for (size_t index = header.body; index < table.size(); ++index) {
    const Row row = table[index];
    // A decimal comma, or a space in a name, would shift the columns.
    if (row.size() > width || (table.delimiter() == ' ' && row.size() != width))
      fail_at(row.line, "this row has " + std::to_string(row.size()) + " fields and the header " +
                            std::to_string(width) + "; quote what holds the delimiter");
    for (size_t i = 0; i < wanted.size(); ++i) {
      if (places[i] == absent) continue;
      texts[i] = row[places[i]];
      if (texts[i].empty()) fail_at(row.line, "the column " + shown(first_name(wanted[i])) + " is empty");
      data[i] = {texts[i].c_str(), wanted[i].is_number != 0 ? numerals[i].number(texts[i], row.line) : 0};
    }
    try {
      visit(row.line, data.data());
    } catch (const gmfg::BadInput& fault) {
      fail_at(row.line, fault.what());
    }
  }
  for (const Numerals& column : numerals) column.finish(reading);
}

}  // namespace readers
