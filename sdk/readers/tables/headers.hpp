// What the words of a header say about the columns below them.
#pragma once

#include "tables/table.hpp"

namespace readers {

enum class Role : uint8_t { unknown, source, target, weight, skip };
using Roles = std::vector<Role>;

// In lower case, without the signs that join words.
std::string plain_word(std::string_view word);
Role role_of(std::string_view word);
Roles roles_of(const Row& header);
// The first column with this role; the number of columns if there is none.
size_t column_of(const Roles& roles, Role role);
bool names_both_ends(const Roles& roles);
// Whether the row names both ends of an edge in words that are no likely ids, as i and j would be.
bool spells_both_ends(const Row& row);

// The sentence that tells of these columns.
std::string unread_columns(const std::vector<std::string_view>& names);

// Whether R's write.table wrote this header, with no cell above the row numbers.
bool lacks_cell_for_row_numbers(const Table& table, size_t header);
// Whether the first column counts the rows from `first` on, starting at 0 or 1.
bool counts_rows(const Table& table, size_t first);
// The name as R's read.csv makes it, in lower case: 0-4 becomes x0.4.
std::string as_r_name(std::string_view name);

}  // namespace readers
