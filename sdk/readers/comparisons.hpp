// muParser compares from left to right, so 0.25 < u < 0.75 would be (0.25 < u) < 0.75.
#pragma once

#include <string>

namespace readers {

// Rewrites each chain a < b <= c, or a > b >= c, as a < b && b <= c. Throws BadInput for any other chain,
// and for an assignment.
std::string without_chains(const std::string& expression);

}  // namespace readers
