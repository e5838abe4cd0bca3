// The page around a report's data. Its scripts and style are built into the library.
#pragma once

#include "support/json.hpp"

namespace gmfg::core {

enum class Page { run, sweep, search };

std::string page_of(Page page, const Json& data);

}  // namespace gmfg::core
