// A solution as a result folder, with its report.
#pragma once

#include "results/folder.hpp"
#include "results/solution.hpp"

namespace gmfg::core {

// Earlier results stay whole until the new arrays are on the disk. summary.json comes last.
void save(const Solution& solution, const OutputFolder& folder);

}  // namespace gmfg::core
