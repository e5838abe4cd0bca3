// Names that differ in their bytes, but hardly to the eye.
#pragma once

#include "reading.hpp"

namespace readers {

// The same for Ann, ANN and "Ann."; for 1 and 1.0; and for composed and decomposed accents.
std::string folded(std::string_view name);
// Warns of the first two names that fold alike. `things` says what they count as, such as "nodes".
// Only the first `count` names are compared.
void warn_of_lookalikes(const std::deque<std::string>& names, const char* things, Reading& reading,
                        size_t count = SIZE_MAX);

}  // namespace readers
