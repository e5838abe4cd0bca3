// A # or % usually starts a comment, but ids such as #alpha and "Flat # 1" hold one too. The rest of the file
// decides which it is.
#include <unordered_set>
#include <utility>

#include "tables/headers.hpp"

namespace readers {
namespace {

constexpr const char* advice = "; `comments: true` or `false` says whether # and % start comments";

class Judge {
 public:
  Judge(const Table& table, Reading& reading) : table_(table), reading_(reading) {
    splitter_.delimiter = table.delimiter();
  }

  std::set<size_t> decide(const std::vector<MarkedLine>& marked, const Table::IsId& is_id) {
    for (const MarkedLine& line : marked) take(line);
    if (comments_.empty() && remarks_.empty()) return {};
    survey();
    judge_comments(is_id);
    table_.delimiter() == ' ' ? doubt_spaced_remarks() : judge_remarks();
    if (!verbatim_.empty()) {
      reading_.notes.push_back("in " + std::to_string(verbatim_.size()) + " lines, from line " +
                               std::to_string(*verbatim_.begin()) + " on, a # or % is part of an id");
    }
    return verbatim_;
  }

 private:
  // A marked line, split as if it had no comment.
  struct Suspect {
    size_t line;
    std::vector<std::string_view> fields;
    size_t column = 0;               // in which a remark starts
    std::string_view before, after;  // the two sides of its sign
  };

  void take(const MarkedLine& marked) {
    Suspect whole{marked.line, {}, 0, {}, {}};
    const bool comment = is_comment(trimmed(marked.text));
    if (!splitter_.split(marked.text, comment && table_.delimiter() == ' ', whole.fields).closed) return;
    while (!whole.fields.empty() && whole.fields.back().empty()) whole.fields.pop_back();
    if (whole.fields.empty() || (comment && whole.fields[0].empty()))
      return;  // an indented comment is no row
    if (comment) return comments_.push_back(std::move(whole));
    std::vector<std::string_view> cut;
    const std::string_view remark = splitter_.split(marked.text, true, cut).remark;
    if (remark.empty() || cut.empty()) return;
    whole.after = remark.substr(1);
    whole.column = cut.size() - 1;
    whole.before = cut.back();
    const bool spaces = table_.delimiter() == ' ';
    if (spaces || (!whole.before.empty() && !is_numeral(whole.before))) remarks_.push_back(std::move(whole));
  }

  // Learns from the rows what a row looks like, and which ids there are.
  void survey() {
    std::unordered_map<size_t, size_t> cut_columns;
    for (const Suspect& remark : remarks_) cut_columns[remark.line] = remark.column;
    std::unordered_set<std::string_view> asked;
    for (const Suspect& remark : remarks_) asked.insert(remark.before);
    for (const Suspect& comment : comments_) {
      asked.insert(comment.fields.begin(), comment.fields.end());
      asked.insert(comment.fields[0].substr(1));
    }
    for (size_t index = 0; index < table_.size(); ++index) {
      const Row row = table_[index];
      const auto cut = cut_columns.find(row.line);
      if (cut == cut_columns.end()) model_ = row;
      for (const std::string_view field :
           row.fields.first(cut == cut_columns.end() ? row.size() : std::min(cut->second, row.size()))) {
        if (asked.contains(field)) seen_.insert(field);
      }
      note_sign(row[1]);
    }
    if (model_.size() == 0 && table_.delimiter() == ' ' && table_.size() > 0) model_ = table_[0];
  }

  void note_sign(std::string_view id) {
    if (id.size() > 1 && is_comment(id) && !means_missing(id)) signs_in_ids_.insert(id[0]);
  }

  bool shaped_like_a_row(const Suspect& comment) const {
    const std::vector<std::string_view>& fields = comment.fields;
    if (fields.size() < 2 || (model_.size() > 0 && fields.size() != model_.size())) return false;
    for (size_t column = 1; column < model_.size(); ++column) {
      if (is_numeral(model_[column]) && !is_numeral(fields[column]) && !is_comment(fields[column]))
        return false;
    }
    return !names_both_ends(roles_of({0, fields}));
  }

  void judge_comments(const Table::IsId& is_id) {
    if (is_id) {
      for (const Suspect& comment : comments_) {
        if (is_id(comment.fields[0])) verbatim_.insert(comment.line);
      }
      return;
    }
    std::erase_if(comments_, [&](const Suspect& comment) { return !shaped_like_a_row(comment); });
    for (const Suspect& comment : comments_) note_sign(comment.fields[1]);
    for (const Suspect& comment : comments_) {
      const std::string_view first = comment.fields[0];
      const bool disabled_row = seen_.contains(first.substr(1)) && !seen_.contains(first);
      const bool among_rows =
          table_.size() == 0 || comment.line > table_[0].line || seen_.contains(comment.fields[1]);
      if (signs_in_ids_.contains(first[0]) && !means_missing(first)) {
        verbatim_.insert(comment.line);
        if (disabled_row || (!among_rows && !seen_.contains(first) && !is_comment(comment.fields[1])))
          doubt(comment.line, shown(first) + " was read as an id, as other ids start alike");
      } else if (among_rows && !disabled_row) {
        doubt(comment.line, "this row was skipped as a comment, though " + shown(first) + " may be an id");
      }
    }
  }

  // Between spaces, only a third or later field can start a remark.
  void doubt_spaced_remarks() {
    const auto is_tag = [](const Suspect& remark) {
      return !remark.after.empty() && remark.after.find_first_of(" \t") == std::string_view::npos;
    };
    if (2 * static_cast<size_t>(std::ranges::count_if(remarks_, is_tag)) > table_.size())
      doubt(remarks_[0].line, "the last field of most rows was left out as a comment");
  }

  // A sign before the last column is in an id, or the row would be too short. In the last column it is if
  // that id is known from elsewhere, or if all such fields are a new word and a number, as in "Flat # 1".
  void judge_remarks() {
    std::unordered_set<std::string_view> marked_ids;
    std::erase_if(remarks_, [&](const Suspect& remark) {
      if (remark.column + 1 >= remark.fields.size()) return false;
      if (remark.column == 0 || remark.fields.size() == model_.size()) {
        verbatim_.insert(remark.line);
        marked_ids.insert(remark.fields[remark.column]);
      }
      return true;
    });
    const auto numbered = [](const Suspect& remark) {
      const std::string_view number = trimmed(remark.after);
      return number.find_first_of("0123456789") == 0 && number.find(' ') == std::string_view::npos;
    };
    const auto known = [&](const Suspect& remark) { return marked_ids.contains(remark.fields.back()); };
    const auto new_and_numbered = [&](const Suspect& remark) {
      return numbered(remark) && !seen_.contains(remark.before);
    };
    const bool ids = std::ranges::any_of(remarks_, known) || std::ranges::all_of(remarks_, new_and_numbered);
    for (const Suspect& remark : remarks_) {
      if (known(remark) || (ids && numbered(remark))) {
        verbatim_.insert(remark.line);
      } else if (numbered(remark) ||
                 (!seen_.contains(remark.before) && role_of(remark.before) == Role::unknown)) {
        doubt(remark.line,
              shown(remark.fields.back()) + " was read as " + shown(remark.before) + " and a comment");
      }
    }
  }

  void doubt(size_t line, const std::string& text) {
    if (!std::exchange(warned_, true)) reading_.warnings.push_back(at_line(line, text + advice));
  }

  const Table& table_;
  Reading& reading_;
  Splitter splitter_;
  std::vector<Suspect> comments_, remarks_;
  Row model_;                                  // the last row without a remark
  std::unordered_set<std::string_view> seen_;  // fields of marked lines that stand in plain places too
  std::set<char> signs_in_ids_;
  std::set<size_t> verbatim_;
  bool warned_ = false;
};

}  // namespace

std::set<size_t> lines_with_marked_ids(const Table& table, const std::vector<MarkedLine>& marked,
                                       const Table::IsId& is_id, Reading& reading) {
  return Judge(table, reading).decide(marked, is_id);
}

}  // namespace readers
