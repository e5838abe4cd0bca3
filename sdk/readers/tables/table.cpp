#include "tables/table.hpp"

namespace readers {
namespace {

constexpr size_t delimiter_sample = 200, width_sample = 20'000, most_preamble_lines = 100;

}  // namespace

Table::Table(std::string text, Reading& reading, const IsId& is_id) : text_(std::move(text)) {
  const Settings& settings = reading.settings;
  const size_t skipped = choose_delimiter(settings);
  const std::vector<MarkedLine> marked = parse(skipped, settings.comments != false, {});
  if (marked.empty() || settings.comments) return;
  const std::set<size_t> verbatim = lines_with_marked_ids(*this, marked, is_id, reading);
  if (!verbatim.empty()) parse(skipped, true, verbatim);
}

// Returns how many lines to skip.
size_t Table::choose_delimiter(const Settings& settings) {
  const bool declared = text_.starts_with("sep=") && text_.find('\n') == 5;  // as Excel writes it
  const size_t skipped = std::max(settings.skip_rows, declared ? 1 : 0);
  if (settings.delimiter != "auto") {
    splitter_.delimiter = settings.delimiter == "tab"         ? '\t'
                          : settings.delimiter == "comma"     ? ','
                          : settings.delimiter == "semicolon" ? ';'
                                                              : ' ';
  } else if (declared) {
    splitter_.delimiter = text_[4];
  } else {
    std::vector<std::string_view> sample, comments;
    for_lines(text_, skipped, [&](size_t /*number*/, std::string_view line) {
      auto& kind = settings.comments != false && is_comment(trimmed(line)) ? comments : sample;
      if (kind.size() < delimiter_sample) kind.push_back(line.substr(0, 4096));
      return sample.size() < delimiter_sample;
    });
    splitter_.detect(sample.empty() ? comments : sample);  // all ids may be hashtags
  }
  return skipped;
}

std::vector<MarkedLine> Table::parse(size_t skipped, bool comments, const std::set<size_t>& verbatim) {
  fields_.clear();
  rows_.clear();
  preamble_.clear();
  std::vector<MarkedLine> marked;
  std::string_view last_comment;
  for_lines(text_, skipped, [&](size_t number, std::string_view line) {
    const bool with_comments = comments && !verbatim.contains(number);
    const std::string_view bare = trimmed(line);
    if (with_comments && is_comment(bare)) {
      if (bare.find_first_not_of("#% \t") == 1) marked.push_back({number, line});
      if (rows_.empty()) last_comment = bare.substr(1);
      if (rows_.empty() && preamble_.size() < most_preamble_lines) preamble_.push_back(trimmed(last_comment));
      return true;
    }
    const size_t first = fields_.size();
    const Split split = splitter_.split(line, with_comments || (comments && delimiter() == ' '), fields_);
    if (!split.closed) fail_at(number, "a quote is not closed, or text follows it");
    if (!split.remark.empty()) marked.push_back({number, line});
    const auto cells = static_cast<uint32_t>(fields_.size() - first);
    while (fields_.size() > first && fields_.back().empty()) fields_.pop_back();
    if (fields_.size() > first)
      rows_.push_back(
          {number, first, static_cast<uint32_t>(fields_.size() - first), cells, bare.starts_with('"')});
    return true;
  });
  comment_.clear();
  splitter_.split(last_comment, comments, comment_);
  while (!comment_.empty() && comment_.back().empty()) comment_.pop_back();
  return marked;
}

size_t Table::usual_width() const {
  std::unordered_map<size_t, size_t> counts;
  size_t usual = 0;
  for (const Extent& row : std::span(rows_).first(std::min(size(), width_sample))) {
    const size_t count = ++counts[row.size];
    if (count > counts[usual]) usual = row.size;
  }
  return usual;
}

}  // namespace readers
