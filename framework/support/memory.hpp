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

}  // namespace gmfg::core
