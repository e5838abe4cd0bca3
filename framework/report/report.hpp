// report.html: a folder's numbers as JSON, inside a page that draws them.
#pragma once

#include "results/stored_run.hpp"

namespace gmfg::core {

void write_run_report(const StoredRun& run);
void write_search_report(const fs::path& folder);
// Returns the best setting of each problem, in words.
std::vector<std::string> write_sweep_report(const fs::path& folder);

}  // namespace gmfg::core
