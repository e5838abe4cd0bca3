#include "results/history.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <gmfg/formats/text.hpp>

#include "support/words.hpp"

namespace gmfg::core {

std::string measure_cell(double number) { return std::isnan(number) ? "" : number_cell(number); }

std::string history_csv(const std::vector<HistoryRow>& rows) {
  const bool with_reference = !std::isnan(rows.front().policy_distance);
  std::string text = "iteration,seconds,samples,exploitability,value,population_gap,policy_gap";
  text += with_reference ? ",population_distance,policy_distance\n" : "\n";
  for (const HistoryRow& row : rows) {
    text += fmt::format("{:.0f},{:.6f},{:.0f},{},{},{},{}", row.iteration, row.seconds, row.samples,
                        measure_cell(row.exploitability), measure_cell(row.value), row.population_gap,
                        row.policy_gap);
    text += with_reference ? fmt::format(",{},{}\n", row.population_distance, row.policy_distance) : "\n";
  }
  return text;
}

std::vector<HistoryRow> parse_history(std::string_view file, const std::string& name) {
  const auto lines = split(decode_text(file).utf8, '\n');
  const auto names = split(lines[0], ',');
  std::vector<HistoryRow> rows;
  for (size_t line = 1; line < lines.size(); ++line) {
    if (lines[line].empty()) continue;
    const auto cells = split(lines[line], ',');
    HistoryRow& row = rows.emplace_back();
    bool sound = cells.size() == names.size();
    for (const HistoryColumn& column : history_columns) {
      const auto at = static_cast<size_t>(std::ranges::find(names, column.name) - names.begin());
      if (at == names.size() || !sound || cells[at].empty()) continue;
      const char* end = cells[at].data() + cells[at].size();
      sound = std::from_chars(cells[at].data(), end, row.*column.member).ptr == end;
    }
    if (!sound || std::isnan(row.iteration))
      throw BadInput(fmt::format("{} is damaged at line {}", name, line + 1));
  }
  if (rows.empty()) throw BadInput(name + " is damaged: it has no rows");
  return rows;
}

}  // namespace gmfg::core
