#include "results/history.hpp"

#include <fmt/core.h>

#include <cmath>

#include "support/words.hpp"

namespace gmfg::core {

std::string history_csv(const std::vector<HistoryRow>& rows) {
  const bool with_reference = !std::isnan(rows.front().policy_distance);
  std::string text = "iteration,seconds,samples,exploitability,value,population_gap,policy_gap";
  text += with_reference ? ",population_distance,policy_distance\n" : "\n";
  const auto cell = [](double number) { return std::isnan(number) ? "" : number_cell(number); };
  for (const HistoryRow& row : rows) {
    text += fmt::format("{:.0f},{:.6f},{:.0f},{},{},{},{}", row.iteration, row.seconds, row.samples,
                        cell(row.exploitability), cell(row.value), row.population_gap, row.policy_gap);
    text += with_reference ? fmt::format(",{},{}\n", row.population_distance, row.policy_distance) : "\n";
  }
  return text;
}

}  // namespace gmfg::core
