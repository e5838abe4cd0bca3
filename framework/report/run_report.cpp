#include "report/report.hpp"
void gmfg::core::write_run_report(const StoredRun&) {}
