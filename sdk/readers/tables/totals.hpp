// Tables of flows and crosstabs often have a row and a column of totals, which would count as a node.
#pragma once

#include <functional>

#include "reading.hpp"

namespace readers {

using RowName = std::function<std::string(size_t row)>;

// Warns if the square matrix of these positive entries seems to have totals.
void doubt_totals(size_t size, const RowName& name, const std::vector<Edge>& entries, Reading& reading);

}  // namespace readers
