// Small jobs on text: spelling hints, sizes, CSV cells.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gmfg::core {

std::string lower_case(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
std::vector<std::string> split(std::string_view text, char separator);

// The text in single quotes, shortened if long, with control characters made visible.
std::string in_quotes(std::string_view text);
// " Did you mean 'x'?" for the nearest of the names, or nothing if there are none.
std::string suggestion(std::string_view word, const std::vector<std::string>& names);
// Such as "class 2 ('18-64')", or "class 2" if there are no names.
std::string numbered(std::string_view noun, size_t index, std::span<const std::string> names);
std::string in_bytes(double bytes);

// The shortest text that reads back as this number, or nothing.
std::string number_cell(std::optional<double> number);
// Users' text as one CSV cell. What a spreadsheet would run as a formula gets a leading apostrophe.
std::string text_cell(std::string_view text);

}  // namespace gmfg::core
