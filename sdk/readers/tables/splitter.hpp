// Cuts a line of delimited text into fields.
#pragma once

#include "reading.hpp"

namespace readers {

inline bool is_comment(std::string_view line) { return line.starts_with('#') || line.starts_with('%'); }

struct Split {
  bool closed = true;       // false if a quote is left open
  std::string_view remark;  // from its # or % to the end of the line, if one was cut off
};

class Splitter {
 public:
  char delimiter = ' ';  // a space stands for any run of spaces and tabs

  // Chooses the delimiter that fits these lines.
  void detect(const std::vector<std::string_view>& lines);
  // Appends the fields, unquoted and trimmed. They live as long as the line and this splitter.
  Split split(std::string_view line, bool cut_remark, std::vector<std::string_view>& out);

 private:
  std::optional<std::string_view> unquote(std::string_view& rest);

  std::deque<std::string> unescaped_;
};

}  // namespace readers
