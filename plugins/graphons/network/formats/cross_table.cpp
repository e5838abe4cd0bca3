// A crosstab has a row only for each source, and a column only for each target. The corner names its rows.
#include <unordered_set>

#include "formats/formats.hpp"
#include "tables/headers.hpp"
#include "tables/square.hpp"
#include "tables/totals.hpp"

namespace readers {
namespace {

// The first row that is wider than a title.
size_t header_row(const Table& table) {
  size_t index = 0;
  while (index < table.size() && table[index].size() < 3) ++index;
  return index;
}

}  // namespace

// Without a word in the corner, names that differ are more likely a slip, or a file that was cut short.
bool looks_like_cross_table(const Table& table, bool insist) {
  const size_t first = header_row(table) + 1;
  if (table.size() < first + 2) return false;
  const Row header = table[first - 1];
  if (header[0].empty() || is_numeral(header[0]) || names_both_ends(roles_of(header)) ||
      (header.size() == 3 && is_numeral(header[2]) && !insist))
    return false;
  const std::unordered_set<std::string_view> top(header.fields.begin() + 1, header.fields.end());
  if (top.size() + 1 != header.size() || top.contains("")) return false;
  const auto is_entry = [](std::string_view cell) {
    return cell.empty() || is_numeral(cell) || means_missing(cell);
  };
  std::unordered_set<std::string_view> side;
  size_t shared = 0;
  for (size_t index = first; index < table.size(); ++index) {
    const Row row = table[index];
    if (row.cells < header.size() || row.size() > header.size() || row[0].empty() ||
        !side.insert(row[0]).second || !std::ranges::all_of(row.fields.subspan(1), is_entry))
      return false;
    shared += top.count(row[0]);
  }
  if (const auto square = find_square(table, insist); square && (square->sure || shared == 0)) return false;
  const bool margins =
      table[table.size() - 1][0] == header.fields.back() && !is_numeral(header.fields.back());
  return shared >= 2 || margins || (insist && shared == 0 && side.size() != top.size());
}

void read_cross_table(const Table& table, Reading& reading) {
  const size_t first = header_row(table) + 1;
  const Row header = table[first - 1];
  if (first > 1)
    reading.notes.push_back("line " + std::to_string(header.line) +
                            " is the header, and what stands above it is left out");
  for (size_t index = first; index < table.size(); ++index) reading.node(table[index][0]);
  const size_t rows = reading.ids.size();
  std::vector<uint32_t> targets;
  for (const std::string_view name : header.fields.subspan(1)) targets.push_back(reading.node(name));

  Numerals numerals(reading.settings, table.delimiter());
  for (uint32_t source = 0; source < rows; ++source) {
    const Row row = table[first + source];
    for (size_t column = 0; column < targets.size(); ++column) {
      const std::string_view cell = row[column + 1];
      if (is_blank(cell) && source == targets[column]) continue;
      const double weight = is_blank(cell)
                                ? blank_weight(row[0], header[column + 1], row.line, reading.settings)
                                : numerals.weight(cell, row.line);
      if (weight > 0) reading.edges.push_back({source, targets[column], weight});
    }
  }
  numerals.finish(reading);
  reading.full_matrix = true;
  doubt_totals(reading.ids.size(), [&](size_t node) { return reading.ids[node]; }, reading.edges, reading);

  const std::unordered_set<uint32_t> on_top(targets.begin(), targets.end());
  std::vector<std::string_view> lone;
  for (uint32_t node = 0; node < reading.ids.size(); ++node) {
    if (node >= rows || !on_top.contains(node)) lone.emplace_back(reading.ids[node]);
  }
  reading.warnings.push_back(
      "it was read as a crosstab, with zeros for the row or the column that these names lack: " +
      shown_list(lone));
}

}  // namespace readers
