// The columns of a table with a row for each node or group, and the choice of one of them.
#pragma once

#include "tables/table.hpp"

namespace readers {

class NamedColumns {
 public:
  // `first` is the first row that is known to hold data. A header is looked for above it, and in a comment.
  NamedColumns(const Table& table, size_t first);

  size_t width() const { return width_; }
  // The row after the header and any title; 0 if there is no header.
  size_t body() const { return body_; }
  bool has_names() const { return !names_.empty(); }
  std::string_view name(size_t column) const { return column < names_.size() ? names_[column] : ""; }
  // Its name or its number, for messages.
  std::string title(size_t column) const;

  // The column that the user gave for this key, by its name or by its number from 1.
  size_t given(const std::string& column, const char* key) const;
  // The one candidate that there is, or else the one whose name is among these words. Otherwise it asks for
  // the key.
  size_t choose(const std::vector<size_t>& candidates, std::string_view words, const char* key) const;

 private:
  size_t width_, body_ = 0;
  std::vector<std::string_view> names_;
};

}  // namespace readers
