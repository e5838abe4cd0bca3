#include "tables/formula_guard.hpp"

#include "reading.hpp"

namespace readers {

bool needs_guard(std::string_view text) {
  if (text.starts_with('-') && to_number(text)) return false;
  const size_t first = text.find_first_not_of('\'');
  return first != nowhere && text.find_first_of("=+-@\t\r") == first;
}

std::string_view without_guard(std::string_view cell) {
  return cell.substr(cell.starts_with('\'') && needs_guard(cell) ? 1 : 0);
}

}  // namespace readers
