// history.csv
#pragma once

#include <string>
#include <vector>

namespace gmfg::core {

// NaN stands for a measure that the run does not have. Checkpoints store rows as they lie in memory.
struct HistoryRow {
  double iteration, seconds, samples, exploitability, value, population_gap, policy_gap;
  double population_distance, policy_distance;
};

std::string history_csv(const std::vector<HistoryRow>& rows);

}  // namespace gmfg::core
