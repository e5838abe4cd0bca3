#include "tables/numerals.hpp"

namespace readers {
namespace {

// Such as 1,000 or 12.500: a sign that may as well group thousands.
bool looks_grouped(std::string_view number, char sign) {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  const size_t at = number.find(sign);
  return at >= 1 && at <= 3 && number.size() == at + 4 && number[0] != '0' &&
         std::ranges::count_if(number, is_digit) == static_cast<ptrdiff_t>(at + 3);
}

std::string with_point(std::string_view field) {
  std::string number(field);
  std::ranges::replace(number, ',', '.');
  return number;
}

std::string doubt_about(std::string_view field) {
  return "it is unclear which sign is the decimal one in " + shown(field) +
         " and which groups thousands; set `decimal` to point or comma";
}

}  // namespace

bool is_numeral(std::string_view field) {
  return to_number(field) || (field.find(',') != nowhere && to_number(with_point(field)));
}

double Numerals::with_stated_sign(std::string_view field, size_t line) const {
  std::string number(field);
  const char grouping = decimal_ == "point" ? ',' : '.';
  const size_t last = number.rfind(grouping);
  if (last != nowhere && std::min(number.find_first_of(".,", last + 1), number.size()) != last + 4)
    fail_at(line,
            std::string("the ") + noun_ + " " + shown(field) + " does not fit `decimal: " + decimal_ + "`");
  std::erase(number, grouping);
  return to_weight(with_point(number), line, noun_);
}

void Numerals::observe(Sign& seen, char sign, std::string_view field, size_t line) {
  if (seen.first_line == 0) seen.first_line = line;
  if (!looks_grouped(field, sign)) {
    seen.decimal = true;
    return;
  }
  seen.ends_in_zero = seen.ends_in_zero || field.ends_with('0');
  if (seen.grouped_line != 0) return;
  seen.grouped_line = line;
  seen.grouped = field;
}

double Numerals::weight(std::string_view field, size_t line) {
  if (decimal_ != "auto") return with_stated_sign(field, line);
  const auto commas = std::ranges::count(field, ','), points = std::ranges::count(field, '.');
  if (commas > 0) observe(comma_, ',', field, line);
  if (points > 0) observe(point_, '.', field, line);
  if (commas + points > 1 || (comma_.first_line != 0 && point_.grouped_line != 0) ||
      (delimiter_ != ';' && looks_grouped(field, ',')))
    fail_at(line, doubt_about(field));
  const double number = to_weight(commas > 0 && is_numeral(field) ? with_point(field) : field, line, noun_);
  if (commas + points == 0 && number > 0) (number < 1000 ? small_whole_ : large_whole_) = true;
  return number;
}

double Numerals::number(std::string_view field, size_t line) {
  for (const std::string_view minus : {"-", "\u2212"}) {
    const std::string_view rest = field.substr(std::min(minus.size(), field.size()));
    if (field.starts_with(minus) && rest.find_first_of("0123456789.,") == 0) return -weight(rest, line);
  }
  return weight(field, line);
}

// Semicolons come from places where the comma is the decimal sign, so a point is suspect there.
void Numerals::finish(Reading& reading) const {
  for (const Sign* sign : {&point_, &comma_}) {
    if (sign->grouped_line == 0 || sign->decimal || large_whole_) continue;
    const bool suspect = sign == &point_ && delimiter_ == ';';
    if (suspect && small_whole_) fail_at(sign->grouped_line, doubt_about(sign->grouped));
    if (suspect || (small_whole_ && sign->ends_in_zero)) {
      reading.warnings.push_back(
          at_line(sign->grouped_line, shown(sign->grouped) +
                                          " was read as a decimal number; "
                                          "if its sign groups thousands, set `decimal` to the other one"));
    }
  }
}

void Numerals::finish_counts() const {
  for (const Sign* sign : {&point_, &comma_}) {
    if (sign->grouped_line != 0 && !sign->decimal && (small_whole_ || large_whole_))
      fail_at(sign->grouped_line, doubt_about(sign->grouped));
  }
}

}  // namespace readers
