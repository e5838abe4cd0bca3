// A finished run as a result folder.
#pragma once

#include "results/folder.hpp"
#include "run/plan.hpp"
#include "run/shortfall.hpp"

namespace gmfg::core {

Json summary_of(const Plan& plan, const Json& identity, const Trainer& trainer, Stop reason);

// Version 1.0 wrote no classes.csv, so a file of that name may be the user's own.
bool is_our_table_of_classes(const OutputFolder& folder);

// Earlier results stay whole until the new arrays are on the disk. summary.json comes last.
void write_results(const OutputFolder& folder, const Node& configuration, Trainer& trainer,
                   FieldView action_values, const Json& summary, Console& console);
std::vector<door::File> results_in_memory(const Node& configuration, Trainer& trainer,
                                          FieldView action_values, const Json& summary);

}  // namespace gmfg::core
