// Delimited text as rows of fields, without its comments and blank rows.
#pragma once

#include <span>

#include "reading.hpp"

namespace network {

struct Row {
  size_t line;
  std::span<const std::string_view> fields;  // unquoted and trimmed, without empty ones at the end

  size_t size() const { return fields.size(); }
  std::string_view operator[](size_t column) const {
    return column < size() ? fields[column] : std::string_view();
  }
};

class Table {
 public:
  Table(std::string text, const Settings& settings);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  size_t size() const { return lines_.size(); }
  Row operator[](size_t row) const {
    return {lines_[row], std::span(fields_).subspan(starts_[row], starts_[row + 1] - starts_[row])};
  }
  // The last comment above the first row, as a row: some programs put the header there.
  Row comment() const { return {0, comment_}; }

  // Whether the field is a number, with either decimal sign.
  static bool numeric(std::string_view field);
  // Fails on a field that is no weight, or whose decimal sign is in doubt.
  double weight(std::string_view field, size_t line);

 private:
  char detect_delimiter(const std::vector<std::string_view>& lines);
  // Appends the fields of a line. Returns false if a quote is left open.
  bool split(std::string_view line, char delimiter, std::vector<std::string_view>& out);
  std::optional<std::string_view> unquote(std::string_view& rest);

  std::string text_, decimal_;
  char delimiter_ = ' ';
  std::vector<std::string_view> fields_, comment_;
  std::vector<size_t> starts_{0}, lines_;
  std::deque<std::string> unescaped_;
  size_t comma_line_ = 0, grouped_point_line_ = 0;  // the first "0,5", and the first "1.000"
};

}  // namespace network
