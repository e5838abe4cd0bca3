// Delimited text as rows of fields, without its comments and blank rows.
#pragma once

#include <functional>
#include <set>
#include <span>

#include "tables/numerals.hpp"
#include "tables/splitter.hpp"

namespace readers {

struct Row {
  size_t line = 0;
  std::span<const std::string_view> fields;  // unquoted and trimmed, without empty ones at the end
  size_t cells = 0;                          // with them
  bool quoted = false;                       // its first field

  size_t size() const { return fields.size(); }
  std::string_view operator[](size_t column) const {
    return column < size() ? fields[column] : std::string_view();
  }
  // The first column with this name, in any case; size() if there is none.
  size_t find(std::string_view name) const {
    return static_cast<size_t>(std::ranges::find(fields, lower_case(name), lower_case) - fields.begin());
  }
};

// A line that was taken for a comment, or whose end was, but whose # or % may belong to an id.
struct MarkedLine {
  size_t line;
  std::string_view text;
};

class Table {
 public:
  using IsId = std::function<bool(std::string_view)>;

  // `is_id` knows the ids that the rows may start with, if anybody does.
  Table(std::string text, Reading& reading, const IsId& is_id = {});
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  size_t size() const { return rows_.size(); }
  Row operator[](size_t row) const {
    const Extent& own = rows_[row];
    return {own.line, std::span(fields_).subspan(own.first, own.size), own.cells, own.quoted};
  }
  char delimiter() const { return splitter_.delimiter; }
  // The most common size of the first rows; 0 if there are none.
  size_t usual_width() const;

  // The comments above the first row, each without its sign.
  const std::vector<std::string_view>& preamble() const { return preamble_; }
  // The last of them as a row: some programs put the header there.
  Row comment() const { return {0, comment_, comment_.size(), false}; }

 private:
  struct Extent {
    size_t line, first;
    uint32_t size, cells;
    bool quoted;
  };

  size_t choose_delimiter(const Settings& settings);
  // Reads `verbatim` lines without looking for comments in them.
  std::vector<MarkedLine> parse(size_t skipped, bool comments, const std::set<size_t>& verbatim);

  std::string text_;
  Splitter splitter_;
  std::vector<std::string_view> fields_, comment_, preamble_;
  std::vector<Extent> rows_;
};

// Those marked lines whose # or % is part of an id, given the table as read without them. It warns where that
// stays in doubt.
std::set<size_t> lines_with_marked_ids(const Table& table, const std::vector<MarkedLine>& marked,
                                       const Table::IsId& is_id, Reading& reading);

}  // namespace readers
