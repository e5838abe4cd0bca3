// In the CSV files that gmfg writes, an apostrophe keeps a spreadsheet from running a text as a formula.
#pragma once

#include <string_view>

namespace readers {

// Also true of a text that only looks guarded, such as '=A1, so that `without_guard` restores every text.
bool needs_guard(std::string_view text);
std::string_view without_guard(std::string_view cell);

}  // namespace readers
