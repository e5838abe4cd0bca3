// The outputs of a run: the game's own, the share of each named state, and the value.
#pragma once

#include "results/solution.hpp"

namespace gmfg::core {

struct MeanOutput {
  std::string name;
  std::vector<double> by_time;  // over all classes; one that reads the action lacks the last time, and the
                                // value has only the first
  bool is_own;                  // the game declares it
};

std::vector<MeanOutput> mean_outputs(const Solution& run);
std::string outputs_csv(const Solution& run);

}  // namespace gmfg::core
