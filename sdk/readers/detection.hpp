// Which format a file has, by its first bytes. A format that is known but not read is refused by its name.
#pragma once

#include "reading.hpp"

namespace readers {

// Throws BadInput for a packed or binary file of a known kind.
void refuse_foreign_bytes(std::string_view bytes);
// The line that starts a file of Pajek, Matrix Market or TNTP. What stands above it is a title.
struct Opening {
  const char* format;
  size_t line, offset;
};
// Looks at the first lines after the skipped ones.
std::optional<Opening> find_opening(std::string_view text, size_t skipped);

// The value of `format` that fits the text; "auto" for a table, which may be an edge list or a matrix.
std::string detect_format(std::string_view text, const Settings& settings);

}  // namespace readers
