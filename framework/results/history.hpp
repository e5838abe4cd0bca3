// history.csv
#pragma once

#include <cmath>
#include <vector>

#include "support/files.hpp"

namespace gmfg::core {

// NaN stands for a measure that the run does not have. Checkpoints store rows as they lie in memory.
struct HistoryRow {
  double iteration = NAN, seconds = NAN, samples = NAN, exploitability = NAN, value = NAN,
         population_gap = NAN, policy_gap = NAN;
  double population_distance = NAN, policy_distance = NAN;
};

struct HistoryColumn {
  const char* name;
  double HistoryRow::* member;
};
constexpr HistoryColumn history_columns[] = {{"iteration", &HistoryRow::iteration},
                                             {"seconds", &HistoryRow::seconds},
                                             {"samples", &HistoryRow::samples},
                                             {"exploitability", &HistoryRow::exploitability},
                                             {"value", &HistoryRow::value},
                                             {"population_gap", &HistoryRow::population_gap},
                                             {"policy_gap", &HistoryRow::policy_gap},
                                             {"population_distance", &HistoryRow::population_distance},
                                             {"policy_distance", &HistoryRow::policy_distance}};

// Empty for NaN.
std::string measure_cell(double number);
std::string history_csv(const std::vector<HistoryRow>& rows);
// At least one row. Throws BadInput, with that name, if the file is damaged.
std::vector<HistoryRow> parse_history(std::string_view file, const std::string& name);

}  // namespace gmfg::core
