// A table with a header, of which a plugin wants some columns. See gmfg_table_request.
#pragma once

#include <gmfg/abi.h>
#include <functional>
#include <span>

#include "reading.hpp"

namespace readers {

using RowVisitor = std::function<void(size_t line, const gmfg_datum* row)>;

// Puts the line before a BadInput of the visitor's.
void visit_wanted_columns(std::string bytes, std::span<const gmfg_column> wanted, const RowVisitor& visit,
                          Reading& reading);

}  // namespace readers
