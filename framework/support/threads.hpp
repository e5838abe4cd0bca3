// How many threads a run can count on.
#pragma once

#include "support/console.hpp"

namespace gmfg::core {

// The cores that this process may run on, or its container's quota if that is less.
int available_cores();

// As many of the `asked` threads as this process can start, with a warning if that is fewer. 0 asks for the
// available cores. It must be found out first, because TBB aborts when it cannot start a thread.
int usable_threads(int asked, Console& console);

}  // namespace gmfg::core
