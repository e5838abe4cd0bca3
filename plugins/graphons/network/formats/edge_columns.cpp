#include "formats/edge_columns.hpp"

#include <unordered_set>
#include <utility>

namespace readers {
namespace {

constexpr size_t most_title_rows = 20, sample_rows = 20'000, most_columns = 1000;

[[noreturn]] void fail_columns(const std::string& cause,
                               const char* example = "[skip, source, target] or [source, target, weight]") {
  throw gmfg::BadInput("columns", cause + ". Say what each column is with `columns`, such as " + example);
}

class Finder : public EdgeColumns {
 public:
  Finder(const Table& table, const Banner& banner, Reading& reading)
      : table_(table),
        banner_(banner),
        reading_(reading),
        settings_(reading.settings),
        width_(table.usual_width()) {
    if (!skip_size_line()) find_header();
    if (first == table_.size())
      throw gmfg::BadInput(
          "it holds a header but no edge; if its ids start with # or %, set `comments: false`");
    find_names();
    settings_.columns ? take_given_roles(*settings_.columns) : choose_roles();
    if (settings_.weight) choose_weight(*settings_.weight);
    if (!settings_.columns) tell_of_unread_columns();
  }

 private:
  // Calls visit(row) on the first rows after this one.
  template <class Visit>
  void sample_after(size_t index, const Visit& visit) const {
    for (size_t later = index + 1; later < std::min(table_.size(), index + sample_rows); ++later)
      visit(table_[later]);
  }

  // A first row `nodes edges`, or `nodes nodes edges`, that cannot be an edge because the others differ in
  // width.
  bool skip_size_line() {
    const Row row = table_[0];
    if (settings_.header || row.size() == width_ || row.size() < 2 || row.size() > 3 ||
        !std::ranges::all_of(row.fields, is_numeral) || (row.size() == 3 && row[0] != row[1]) ||
        to_number(row.fields.back()) != static_cast<double>(table_.size() - 1))
      return false;
    first = 1;
    reading_.notes.push_back(at_line(row.line, "this row counts the nodes and the edges, and is left out"));
    return true;
  }

  // A row of words that never come again, above a column of numbers or with the usual names, is a header.
  bool is_header(size_t index) const {
    const Row row = table_[index];
    if (spells_both_ends(row) || lacks_cell_for_row_numbers(table_, index)) return true;
    if (row.size() != width_ || index + 1 == table_.size() || width_ > most_columns) return false;
    const auto no_name = [](std::string_view word) {
      return is_numeral(word) || means_missing(word) || is_comment(word);
    };
    if (std::ranges::any_of(row.fields, no_name)) return false;
    std::vector<size_t> numbers(row.size());
    size_t rows = 0;
    bool comes_again = false;
    sample_after(index, [&](const Row& later) {
      ++rows;
      for (size_t column = 0; column < row.size(); ++column) {
        numbers[column] += is_numeral(later[column]) ? 1 : 0;
        comes_again =
            comes_again || (!later[column].empty() && (later[column] == row[0] || later[column] == row[1]));
      }
    });
    return !comes_again && std::ranges::any_of(numbers, [&](size_t count) { return 10 * count >= 8 * rows; });
  }

  // Whatever stands above the header is a title.
  void find_header() {
    for (size_t index = 0; settings_.header != false && index < std::min(table_.size(), most_title_rows);
         ++index) {
      const Row row = table_[index];
      const bool full = row.size() == width_;
      const bool title = full && index + 1 < table_.size() && !is_numeral(row[0]) &&
                         names_both_ends(roles_of(table_[index + 1])) && is_header(index + 1);
      if (!title && (is_header(index) || (full && settings_.header == true))) {
        header = row;
        first = index + 1;
        reading_.notes.push_back("line " + std::to_string(row.line) + " is the header" +
                                 (index > 0 ? ", and what stands above it is left out" : ""));
        return;
      }
      if (full && !title) return;
    }
  }

  // One name for each column, from the header or from a comment that fits the rows.
  void find_names() {
    const Row comment = table_.comment();
    const bool fits = comment.size() == width_ || comment.size() == table_[first].cells;
    named = header || (fits && names_both_ends(roles_of(comment)));
    if (header && lacks_cell_for_row_numbers(table_, first - 1)) names_.emplace_back();
    if (named) std::ranges::copy(header.value_or(comment).fields, std::back_inserter(names_));
  }

  void take_given_roles(const std::vector<std::string>& columns) {
    for (const std::string& column : columns)
      roles.push_back(column == "skip" ? Role::skip : role_of(column));
    if (!names_both_ends(roles) || std::ranges::count(roles, Role::weight) > 1)
      throw gmfg::BadInput("columns",
                           "`columns` must name source and target once each, and weight at most once");
  }

  void choose_roles() {
    const Roles by_name = roles_of({0, names_});
    if (names_both_ends(by_name)) return take_named_roles(by_name);
    // R and pandas put the numbers of the rows first, under no name.
    const size_t numbered = header && names_[0].empty() && counts_rows(table_, first) ? 1 : 0;
    const size_t width = width_ - numbered;
    roles.assign(numbered, Role::skip);
    roles.insert(roles.end(), {Role::source, Role::target});
    if (width <= 2 && column_of(by_name, Role::weight) == by_name.size()) return;
    if (width == 3 && (!header || by_name.back() == Role::weight || settings_.weight)) {
      roles.push_back(Role::weight);
      if (!header && !banner_.konect) doubt_three_columns();
      return;
    }
    if (banner_.konect && width == 4)
      fail_columns("KONECT's four columns are source, target, weight and time",
                   "[source, target, weight, skip], which adds up all times");
    fail_columns("it is unclear what its " + std::to_string(width_) +
                 " columns mean (for an adjacency matrix, set `format: matrix`)");
  }

  void take_named_roles(const Roles& by_name) {
    roles = by_name;
    std::ranges::replace(roles, Role::unknown, Role::skip);
    if (settings_.weight) return;
    const auto weights = std::ranges::count(roles, Role::weight);
    const size_t unknown = column_of(by_name, Role::unknown);
    if (weights > 1) fail_columns("several columns could be the weight");
    if (weights == 0 && unknown < roles.size())
      fail_columns("the column " + shown(names_[unknown]) +
                   " may or may not be the weight; `weight` takes its name, or none");
    if (weights > 0)
      reading_.notes.push_back("the column " + shown(names_[column_of(roles, Role::weight)]) +
                               " is the weight");
  }

  // The key `weight` names a column, or an entry of NetworkX's dictionaries.
  void choose_weight(const std::string& name) {
    if (name != "none" && table_[first][column_of(roles, Role::weight)].starts_with('{')) return;
    std::ranges::replace(roles, Role::weight, Role::skip);
    if (name == "none") return;
    const size_t column = Row{0, names_}.find(name);
    if (column >= std::min(names_.size(), roles.size()) || roles[column] != Role::skip)
      throw gmfg::BadInput("weight", "no column beside the two ends has the name " + shown(name) +
                                         "; without a header, use `columns`");
    roles[column] = Role::weight;
  }

  // Lists of edges often carry more than their weights, so this is no warning. Gephi's `Type` is read later.
  void tell_of_unread_columns() const {
    std::vector<std::string_view> unread;
    for (size_t column = 0; column < std::min(roles.size(), names_.size()); ++column) {
      const bool direction =
          lower_case(names_[column]) == "type" && among(table_[first][column], " directed undirected ");
      if (roles[column] == Role::skip && !names_[column].empty() && !direction)
        unread.push_back(names_[column]);
    }
    if (!unread.empty()) reading_.notes.push_back(unread_columns(unread));
  }

  // Rows `time i j` and `i j time` have three columns too.
  void doubt_three_columns() const {
    std::unordered_set<std::string_view> values[3];
    bool loops = false, rising = true, epoch = true, whole = true;
    double last = 0;
    sample_after(first, [&](const Row& row) {
      for (size_t column = 0; column < 3; ++column) values[column].insert(row[column]);
      const double third = to_number(row[2]).value_or(-1);
      loops = loops || row[1] == row[2];
      rising = rising && third >= std::exchange(last, third);
      epoch = epoch && third > 5e8;
      whole = whole && row[2].find_first_of(".,{") == std::string_view::npos;
    });
    const auto overlap = [&](size_t column) {
      const auto shared = static_cast<double>(std::ranges::count_if(
          values[column], [&](std::string_view id) { return values[column + 1].contains(id); }));
      return shared /
             std::max(static_cast<double>(values[column].size() + values[column + 1].size()) - shared, 1.0);
    };
    if (whole && !loops && values[0].size() >= 3 && values[2].size() >= 2 && overlap(1) >= 0.25 &&
        overlap(1) > 3 * overlap(0))
      fail_columns("its last two columns look like nodes and its first does not, as in rows `time i j`");
    if (whole && values[2].size() >= 2 && (epoch || (rising && values[2].size() >= 20)))
      fail_columns("its third column looks like a time, not a weight");
    const std::string reading = "its columns were read as source, target, weight";
    if (whole && !loops && values[0].size() >= 3 && overlap(1) > overlap(0) && counts_rows(table_, first)) {
      reading_.warnings.push_back(reading + ", but the first may only count the rows; set `columns`");
    } else {
      reading_.notes.push_back(reading + "; `columns` says otherwise");
    }
  }

  const Table& table_;
  const Banner& banner_;
  Reading& reading_;
  const Settings& settings_;
  size_t width_;
  std::vector<std::string_view> names_;
};

}  // namespace

EdgeColumns find_columns(const Table& table, const Banner& banner, Reading& reading) {
  Finder found(table, banner, reading);
  return {found.header, found.first, std::move(found.roles), found.named};
}

}  // namespace readers
