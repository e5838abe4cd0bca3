#include "tables/splitter.hpp"

#include "tables/numerals.hpp"

namespace readers {
namespace {}  // namespace

void Splitter::detect(const std::vector<std::string_view>& lines) {
  std::vector<std::string_view> fields;
  const auto count_lines = [&](char tried, const auto& holds) {
    delimiter = tried;
    return static_cast<size_t>(std::ranges::count_if(lines, [&](std::string_view line) {
      fields.clear();
      line = line.substr(0, line.find(" {'"));  // a comma in NetworkX's dictionary separates no columns
      const bool in_first_id = line.find(" # ") == line.find(' ');  // as in "Flat # 1,ann"
      if (!split(line, !in_first_id, fields).closed) return false;
      if (!fields.empty() && fields.back().empty()) fields.pop_back();
      return holds();
    }));
  };
  const auto most_lines = [&](char tried, const auto& holds) {
    return 2 * count_lines(tried, holds) >= std::max<size_t>(lines.size(), 1);
  };
  const auto splits = [&] { return fields.size() >= 2; };
  // "1 2<tab>3" and "a b 0,5" are split at white space, although another delimiter shows in them.
  const auto plain_numbers = [&] {
    return splits() &&
           std::ranges::all_of(fields, [](std::string_view field) { return to_number(field).has_value(); });
  };
  const auto decimal_comma = [&] {
    return fields.size() >= 3 && is_numeral(fields.back()) &&
           std::all_of(fields.begin(), fields.end() - 1, [](std::string_view field) {
             return is_numeral(field) || field.find(',') == nowhere;
           });
  };
  const auto choice = [&] {
    if (most_lines('\t', splits)) {
      const bool spaced = count_lines(' ', plain_numbers) > count_lines('\t', plain_numbers);
      return spaced && !most_lines('\t', plain_numbers) ? ' ' : '\t';
    }
    if (most_lines(';', splits)) return ';';
    if (!most_lines(',', splits)) return ' ';
    if (count_lines(' ', decimal_comma) + 1 < std::max<size_t>(lines.size(), 2)) return ',';
    throw gmfg::BadInput(
        "delimiter",
        "its commas may separate columns or be decimal commas; set `delimiter` to comma or space");
  };
  delimiter = choice();
}

std::optional<std::string_view> Splitter::unquote(std::string_view& rest) {
  size_t close = rest.find('"', 1);
  bool escaped = false;
  for (; close != nowhere && close + 1 < rest.size() && rest[close + 1] == '"'; escaped = true)
    close = rest.find('"', close + 2);
  if (close == nowhere) return {};
  const std::string_view inside = rest.substr(1, close - 1);
  rest.remove_prefix(close + 1);
  if (!escaped) return inside;
  std::string& plain = unescaped_.emplace_back();
  for (size_t i = 0; i < inside.size(); i += inside[i] == '"' ? 2 : 1) plain += inside[i];
  return plain;
}

Split Splitter::split(std::string_view line, bool cut_remark, std::vector<std::string_view>& out) {
  Polling::step();
  const bool spaces = delimiter == ' ';
  const auto ends_field = [&](char letter) { return letter == delimiter || (spaces && letter == '\t'); };
  for (size_t count = 0;; ++count) {
    while (!line.empty() && (line.front() == ' ' || (line.front() == '\t' && delimiter != '\t')))
      line.remove_prefix(1);
    if (spaces && line.empty()) return {};
    if (spaces && cut_remark && count >= 2 && is_comment(line)) return {true, line};
    std::optional<std::string_view> quoted;
    if (line.starts_with('"')) {
      quoted = unquote(line);
      if (!quoted) return {false, {}};
    }
    // NetworkX writes an edge's attributes as one dictionary, with spaces and commas in it.
    const bool dictionary = count >= 2 && line.starts_with(spaces ? "{" : "{'");
    const size_t end =
        dictionary ? line.size() : static_cast<size_t>(std::ranges::find_if(line, ends_field) - line.begin());
    const size_t remark = spaces || dictionary || !cut_remark
                              ? nowhere
                              : std::min(line.substr(0, end).find(" # "), line.substr(0, end).find(" % "));
    std::string_view field = trimmed(line.substr(0, std::min(end, remark)));
    if (quoted && !field.empty()) return {false, {}};
    if (field.size() >= 2 && field.front() == '\'' && field.back() == '\'')
      field = field.substr(1, field.size() - 2);
    out.push_back(quoted ? trimmed(*quoted) : field);
    if (remark != nowhere) return {true, line.substr(remark + 1)};
    if (end == line.size()) return {};
    line.remove_prefix(end + 1);
  }
}

}  // namespace readers
