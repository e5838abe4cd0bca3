#include "support/words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "tables/formula_guard.hpp"

namespace gmfg::core {
namespace {

size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= to.size(); ++j) {
      const size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return lower;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < parts.size(); ++i) text.append(i > 0 ? separator : "").append(parts[i]);
  return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  for (const char letter : text) {
    if (letter == separator) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

std::string in_quotes(std::string_view text) {
  constexpr size_t longest = 200;
  std::string shown = "'";
  for (const char letter : text.substr(0, longest)) {
    shown += letter >= 0 && letter < ' ' ? fmt::format("\\x{:02x}", static_cast<int>(letter))
                                         : std::string(1, letter);
  }
  return shown + (text.size() > longest ? "...'" : "'");
}

std::string suggestion(std::string_view word, const std::vector<std::string>& names) {
  if (names.empty()) return "";
  const std::string typed = lower_case(word.substr(0, 100));
  // A name that contains what was typed counts as close, however long it is. A shared start breaks ties.
  const auto distance = [&](const std::string& name) {
    const size_t edits = edit_distance(typed, name);
    return std::pair(
        typed.size() > 2 && name.find(typed) != std::string::npos ? std::min<size_t>(edits, 2) : edits,
        typed.end() - std::ranges::mismatch(typed, name).in1);
  };
  return " Did you mean " + in_quotes(*std::ranges::min_element(names, {}, distance)) + "?";
}

std::string numbered(std::string_view noun, size_t index, std::span<const std::string> names) {
  return fmt::format("{} {}{}", noun, index,
                     index < names.size() ? " (" + in_quotes(names[index]) + ")" : "");
}

std::string in_bytes(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

std::string number_cell(std::optional<double> number) { return number ? fmt::format("{}", *number) : ""; }

std::string text_cell(std::string_view text) {
  std::string cell = readers::needs_guard(text) ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell.find_first_of("\",;\n\r") == std::string::npos ? cell : '"' + cell + '"';
}

}  // namespace gmfg::core
