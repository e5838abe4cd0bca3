// What the host lends to every plugin.
#pragma once

#include <gmfg/abi.h>

#include "support/console.hpp"

namespace gmfg::core {

// The console must outlive the table.
gmfg_host host_table(Console& console);

}  // namespace gmfg::core
