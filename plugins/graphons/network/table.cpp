#include "table.hpp"

#include <algorithm>

namespace network {
namespace {

constexpr size_t sample_lines = 200;
constexpr auto nowhere = std::string_view::npos;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_comment(std::string_view line) { return line.starts_with('#') || line.starts_with('%'); }

// Such as 1,000 or 12.500: a sign that may as well group thousands.
bool looks_grouped(std::string_view number, char sign) {
  const size_t at = number.find(sign);
  return at >= 1 && at <= 3 && number.size() == at + 4 && number[0] != '0' &&
         std::ranges::count_if(number, is_digit) == static_cast<ptrdiff_t>(at + 3);
}

std::string with_point(std::string_view field) {
  std::string number(field);
  std::ranges::replace(number, ',', '.');
  return number;
}

// Calls take(line number, line) until it returns false.
template <class Take>
void for_lines(std::string_view text, size_t skipped, const Take& take) {
  for (size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (number > skipped && !trimmed(line).empty() && !take(number, line)) return;
  }
}

}  // namespace

Table::Table(std::string text, const Settings& settings)
    : text_(std::move(text)), decimal_(settings.decimal) {
  auto skipped = static_cast<size_t>(settings.skip_rows);
  const bool declared = text_.starts_with("sep=") && text_.find('\n') == 5;  // as Excel writes it
  if (declared) skipped = std::max<size_t>(skipped, 1);
  if (settings.delimiter != "auto") {
    delimiter_ = settings.delimiter == "tab"         ? '\t'
                 : settings.delimiter == "comma"     ? ','
                 : settings.delimiter == "semicolon" ? ';'
                                                     : ' ';
  } else if (declared) {
    delimiter_ = text_[4];
  } else {
    std::vector<std::string_view> sample;
    for_lines(text_, skipped, [&](size_t /*number*/, std::string_view line) {
      if (!is_comment(trimmed(line))) sample.push_back(line.substr(0, 4096));
      return sample.size() < sample_lines;
    });
    delimiter_ = detect_delimiter(sample);
  }

  for_lines(text_, skipped, [&](size_t number, std::string_view line) {
    if (is_comment(trimmed(line))) {
      if (lines_.empty()) comment_.clear();
      if (lines_.empty()) split(trimmed(line).substr(1), delimiter_, comment_);
      return true;
    }
    if (!split(line, delimiter_, fields_)) fail_at(number, "a quote is not closed, or text follows it");
    while (fields_.size() > starts_.back() && fields_.back().empty()) fields_.pop_back();
    if (fields_.size() == starts_.back()) return true;
    starts_.push_back(fields_.size());
    lines_.push_back(number);
    return true;
  });
}

char Table::detect_delimiter(const std::vector<std::string_view>& lines) {
  std::vector<std::string_view> fields;
  const auto count_lines = [&](char delimiter, const auto& holds) {
    return static_cast<size_t>(std::ranges::count_if(lines, [&](std::string_view line) {
      fields.clear();
      return split(line, delimiter, fields) && holds();
    }));
  };
  const auto most_lines = [&](char delimiter, const auto& holds) {
    return 2 * count_lines(delimiter, holds) >= std::max<size_t>(lines.size(), 1);
  };
  const auto splits = [&] { return fields.size() >= 2; };
  // "1 2<tab>3" and "a b 0,5" are split at white space, although another delimiter shows in them.
  const auto plain_numbers = [&] {
    return splits() &&
           std::ranges::all_of(fields, [](std::string_view field) { return to_number(field).has_value(); });
  };
  const auto decimal_comma = [&] {
    return fields.size() >= 3 && numeric(fields.back()) &&
           std::all_of(fields.begin(), fields.end() - 1,
                       [](std::string_view field) { return numeric(field) || field.find(',') == nowhere; });
  };
  if (most_lines('\t', splits))
    return count_lines(' ', plain_numbers) > count_lines('\t', plain_numbers) &&
                   !most_lines('\t', plain_numbers)
               ? ' '
               : '\t';
  if (most_lines(';', splits)) return ';';
  if (!most_lines(',', splits)) return ' ';
  if (count_lines(' ', decimal_comma) + 1 >= std::max<size_t>(lines.size(), 2)) {
    throw gmfg::BadInput(
        "delimiter",
        "its commas may separate columns or be decimal commas; set `delimiter` to comma or space");
  }
  return ',';
}

std::optional<std::string_view> Table::unquote(std::string_view& rest) {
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

bool Table::split(std::string_view line, char delimiter, std::vector<std::string_view>& out) {
  const bool spaces = delimiter == ' ';
  const auto ends_field = [&](char letter) { return letter == delimiter || (spaces && letter == '\t'); };
  for (size_t count = 0;; ++count) {
    while (!line.empty() && (line.front() == ' ' || (line.front() == '\t' && delimiter != '\t')))
      line.remove_prefix(1);
    if (line.empty() || (spaces && count >= 2 && is_comment(line))) return true;
    std::optional<std::string_view> quoted;
    if (line.front() == '"' && !(quoted = unquote(line))) return false;
    // NetworkX writes an edge's attributes as one dictionary, with spaces in it.
    const size_t end = spaces && count >= 2 && line.starts_with('{')
                           ? line.size()
                           : static_cast<size_t>(std::ranges::find_if(line, ends_field) - line.begin());
    const size_t remark =
        spaces ? nowhere : std::min(line.substr(0, end).find(" # "), line.substr(0, end).find(" % "));
    std::string_view field = trimmed(line.substr(0, std::min(end, remark)));
    if (quoted && !field.empty()) return false;
    if (field.size() >= 2 && field.front() == '\'' && field.back() == '\'')
      field = field.substr(1, field.size() - 2);
    out.push_back(quoted ? trimmed(*quoted) : field);
    if (remark != nowhere || end == line.size()) return true;
    line.remove_prefix(end + 1);
  }
}

bool Table::numeric(std::string_view field) {
  return to_number(field) || (field.find(',') != nowhere && to_number(with_point(field)));
}

double Table::weight(std::string_view field, size_t line) {
  if (field.starts_with('{')) {
    const size_t key = field.find("'weight':");
    if (key == nowhere) return field == "{}" ? 1 : to_weight("", line);
    field = field.substr(key + 9);
    return to_weight(trimmed(field.substr(0, field.find_first_of(",}"))), line);
  }
  const bool has_comma = field.find(',') != nowhere;
  if (decimal_ != "auto") {
    std::string number(field);
    const char grouping = decimal_ == "point" ? ',' : '.';
    const size_t last = number.rfind(grouping);
    if (last != nowhere && std::min(number.find_first_of(".,", last + 1), number.size()) != last + 4)
      fail_at(line, "the weight " + shown(field) + " does not fit `decimal: " + decimal_ + "`");
    std::erase(number, grouping);
    return to_weight(with_point(number), line);
  }
  if (has_comma && comma_line_ == 0) comma_line_ = line;
  if (grouped_point_line_ == 0 && looks_grouped(field, '.')) grouped_point_line_ = line;
  const bool both_signs = has_comma && field.find('.') != nowhere;
  if (both_signs || (comma_line_ != 0 && grouped_point_line_ != 0) ||
      (delimiter_ != ';' && looks_grouped(field, ','))) {
    fail_at(line, "it is unclear which sign is the decimal one in " + shown(field) +
                      " and which groups thousands; set `decimal` to point or comma");
  }
  return has_comma && numeric(field) ? to_weight(with_point(field), line) : to_weight(field, line);
}

}  // namespace network
