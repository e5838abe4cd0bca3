// GML writes letters other than ASCII as HTML does: &#233;, &#xE9; or &eacute;.
#pragma once

#include <string>
#include <string_view>

namespace readers {

// What is no entity of ISO 8859-1, and no number, stays as it is.
std::string without_entities(std::string_view text);

}  // namespace readers
