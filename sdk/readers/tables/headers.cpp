#include "tables/headers.hpp"

#include <unordered_set>

namespace readers {

std::string plain_word(std::string_view word) {
  std::string plain = lower_case(word);
  std::erase_if(plain,
                [](char letter) { return std::string_view("_-. #").find(letter) != std::string_view::npos; });
  return plain;
}

Role role_of(std::string_view word) {
  const std::string name = plain_word(word);
  if (among(name,
            " source from src sourceid fromid fromnodeid fromnode sourcenode node1 nodea id1 origin sender "
            "initnode i "
            "u "))
    return Role::source;
  if (among(name,
            " target to dst dest targetid toid tonodeid tonode targetnode node2 nodeb id2 destination "
            "receiver termnode j v "))
    return Role::target;
  if (among(name, " weight weights w value count strength ")) return Role::weight;
  return name.empty() || among(name, " time timestamp t date type id index label unnamed:0 ") ? Role::skip
                                                                                              : Role::unknown;
}

Roles roles_of(const Row& header) {
  Roles roles;
  for (const std::string_view field : header.fields.first(std::min<size_t>(header.size(), 1000)))
    roles.push_back(role_of(field));
  return roles;
}

size_t column_of(const Roles& roles, Role role) {
  return static_cast<size_t>(std::ranges::find(roles, role) - roles.begin());
}

bool names_both_ends(const Roles& roles) {
  return std::ranges::count(roles, Role::source) == 1 && std::ranges::count(roles, Role::target) == 1;
}

bool spells_both_ends(const Row& row) {
  const auto spelled_out = [](std::string_view word) { return word.size() > 1; };
  return names_both_ends(roles_of(row)) && std::ranges::count_if(row.fields, spelled_out) >= 2;
}

std::string unread_columns(const std::vector<std::string_view>& names) {
  return names.size() == 1 ? "the column " + shown(names[0]) + " is not read"
                           : "the columns " + shown_list(names) + " are not read";
}

// R quotes its row numbers, and no other numbers.
bool lacks_cell_for_row_numbers(const Table& table, size_t header) {
  if (header + 1 >= table.size() || !table[header].quoted) return false;
  std::unordered_set<std::string_view> numbers;
  for (size_t index = header + 1; index < table.size(); ++index) {
    const Row row = table[index];
    if (row.cells != table[header].size() + 1 || !row.quoted || !to_number(row[0]) ||
        !numbers.insert(row[0]).second)
      return false;
  }
  return true;
}

bool counts_rows(const Table& table, size_t first) {
  const size_t start = first < table.size() && table[first][0] == "1" ? 1 : 0;
  for (size_t index = first; index < table.size(); ++index) {
    if (table[index][0] != std::to_string(start + index - first)) return false;
  }
  return true;
}

std::string as_r_name(std::string_view name) {
  const auto is_letter = [](unsigned char byte) { return (byte >= 'a' && byte <= 'z') || byte >= 0x80; };
  std::string made = lower_case(name);
  if (made.empty() || (!is_letter(made[0]) && made[0] != '.')) made.insert(0, "x");
  for (char& letter : made) {
    if (!is_letter(letter) && (letter < '0' || letter > '9') && letter != '_') letter = '.';
  }
  return made;
}

}  // namespace readers
