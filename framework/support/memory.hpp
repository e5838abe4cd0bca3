// How much memory a run can count on.
#pragma once

#include <string>

namespace gmfg::core {

// The least of the machine's memory, the container's limit and the process's own limits, in bytes.
double memory_limit();
// What `ulimit -v` and `ulimit -d` allow, which counts reserved memory too; infinite if they are not set.
double address_space_limit();

// Throws BadInput with the estimate if `what` does not fit.
void require_memory(double bytes, const std::string& what);

// For work that makes and drops many arrays of a few megabytes, whose pages would otherwise go back to the
// system each time.
void keep_freed_memory();

}  // namespace gmfg::core
