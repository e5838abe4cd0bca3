// report.html: the numbers of a result as JSON, inside a page that draws them.
#pragma once

#include "results/study.hpp"

namespace gmfg::core {

std::string run_report(const Solution& run);
std::string search_report(const Study& search);

struct SweepReport {
  std::string page;
  std::vector<std::string> best;  // the best setting of each problem, in words
};
SweepReport sweep_report(const Study& sweep);

}  // namespace gmfg::core
