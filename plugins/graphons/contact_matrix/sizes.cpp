// A table of the people in each group: a row for each group, or a column for each.
#include <cmath>
#include <numeric>

#include "contacts.hpp"
#include "lookalikes.hpp"
#include "tables/formula_guard.hpp"
#include "tables/headers.hpp"
#include "tables/named_columns.hpp"
#include "tables/square.hpp"
#include "unpacking.hpp"

namespace readers {
namespace {

constexpr std::string_view size_words = " people population pop size sizes count n persons number total ";
constexpr std::string_view total_words = " total sum all ";
constexpr std::string_view digits = "0123456789";
constexpr size_t most_name_columns = 16;  // from the left, that are tried for the names

struct Entry {
  size_t line;
  std::string_view name, size;
};

// Such as 6100, 6,100 or 6.100.000.
bool is_amount(std::string_view field) {
  return is_numeral(field) ||
         (!field.empty() && field.find_first_not_of("0123456789.,") == std::string_view::npos);
}

// Finds a group by its name: exactly, as a lookalike, or as R has mangled it.
class Groups {
 public:
  explicit Groups(const std::vector<std::string>& names) {
    for (size_t rule = 0; rule < std::size(keys_); ++rule) {
      for (size_t group = 0; group < names.size(); ++group) {
        const auto [place, fresh] = places_[rule].emplace(keys_[rule](names[group]), group);
        if (!fresh) place->second.reset();
      }
    }
  }

  std::optional<size_t> find(std::string_view name) const {
    for (size_t rule = 0; rule < std::size(keys_); ++rule) {
      if (const auto place = places_[rule].find(keys_[rule](name)); place != places_[rule].end())
        return place->second;
    }
    const auto guarded = places_[0].find(std::string(without_guard(name)));  // as in a run's classes.csv
    return guarded != places_[0].end() ? guarded->second : std::nullopt;
  }

 private:
  static constexpr std::string (*keys_[])(std::string_view) = {
      [](std::string_view name) { return std::string(name); }, folded, as_r_name};
  std::unordered_map<std::string, std::optional<size_t>> places_[3];  // none where two groups share a key
};

// Two rows: the names, and the sizes under them.
std::vector<Entry> entries_in_columns(const Table& table, size_t groups) {
  if (table.size() != 2 || table[0].size() < groups || table[1].size() < groups || groups < 2) return {};
  std::vector<Entry> entries;
  for (size_t back = groups; back > 0; --back)
    entries.push_back({table[1].line, table[0][table[0].size() - back], table[1][table[1].size() - back]});
  const auto fits = [&](const Entry& entry) {
    return is_amount(entry.size) && (groups > 2 || !is_amount(entry.name));
  };
  const bool spare_name = table[0].size() > groups && is_amount(table[1][0]) && !table[0][0].empty();
  return std::ranges::all_of(entries, fits) && !spare_name ? entries : std::vector<Entry>();
}

class RowReader {
 public:
  RowReader(const Table& table, const Contacts& contacts) : table_(table), groups_(contacts.names) {
    while (first_ < table.size() && !holds_data(first_, contacts.names.size())) ++first_;
    if (first_ == table.size()) throw gmfg::BadInput("it holds no rows `group people`");
  }

  std::vector<Entry> entries(const std::optional<std::string>& size_column, Reading& reading) const {
    const NamedColumns columns(table_, first_);
    require_even_rows(columns);
    const bool row_numbers = columns.width() > 1 && columns.name(0).empty() && counts_rows(table_, first_);
    const std::optional<size_t> names = name_column(columns, row_numbers);
    std::vector<size_t> candidates;
    for (size_t column = row_numbers ? 1 : 0; column < columns.width(); ++column) {
      if (column != names && may_hold_sizes(columns, column)) candidates.push_back(column);
    }
    if (candidates.empty()) fail_at(table_[first_].line, "expected a group and its number of people");
    const size_t sizes = size_column ? columns.given(*size_column, "size_column")
                                     : columns.choose(candidates, size_words, "size_column");
    if (candidates.size() > 1 && !size_column)
      reading.notes.push_back("the column " + columns.title(sizes) +
                              " holds the sizes; `size_column` says otherwise");
    std::vector<Entry> found;
    for (size_t index = first_; index < table_.size(); ++index) {
      const Row row = table_[index];
      found.push_back({row.line, names ? row[*names] : "", row[sizes]});
    }
    return found;
  }

 private:
  void require_even_rows(const NamedColumns& columns) const {
    size_t narrowest = SIZE_MAX;
    for (size_t index = first_; index < table_.size(); ++index) {
      if (table_[index].cells > 1 || columns.width() == 2)
        narrowest = std::min(narrowest, table_[index].cells);
    }
    for (size_t index = first_; index < table_.size(); ++index) {
      const Row row = table_[index];
      if (row.size() > narrowest)
        fail_at(row.line, "this row has more fields than others; write numbers without a sign for thousands");
    }
  }

  // A column with a faulty size must stay in the running, or one of years would be taken in its place.
  bool may_hold_sizes(const NamedColumns& columns, size_t column) const {
    for (size_t index = first_; index < table_.size(); ++index) {
      if (starts_like_number(table_[index][column])) return true;
    }
    return among(plain_word(columns.name(column)), size_words);
  }

  // pandas calls an unnamed column 0, so a header may hold a number too.
  bool holds_data(size_t index, size_t groups) const {
    const Row row = table_[index];
    if (row.size() > 1 && row[0].empty()) return false;
    if (row.fields.back() == "0" && table_.size() - index == groups + 1 && !groups_.find(row[0]))
      return false;
    return is_amount(row.fields.back()) ||
           (row.size() > 2 && std::ranges::any_of(row.fields.subspan(1), is_amount)) ||
           (row.size() > 1 && groups_.find(row[0])) || (is_amount(row[0]) && groups_.find(row.fields.back()));
  }

  // The column that names the most groups, or else the first with words in it. Row numbers come last.
  std::optional<size_t> name_column(const NamedColumns& columns, bool row_numbers) const {
    std::optional<size_t> best, wordy;
    size_t most = 0;
    for (size_t column = row_numbers ? 1 : 0; column < std::min(columns.width(), most_name_columns);
         ++column) {
      size_t found = 0;
      for (size_t index = first_; index < table_.size(); ++index) {
        found += groups_.find(table_[index][column]) ? 1 : 0;
        if (!wordy && !table_[index][column].empty() && !is_amount(table_[index][column]) &&
            !means_missing(table_[index][column]))
          wordy = column;
      }
      if (found > most && columns.width() > (row_numbers ? 2 : 1)) best = column;
      most = std::max(most, found);
    }
    if (best && (!wordy || 2 * most > table_.size() - first_)) return best;
    if (wordy) return wordy;
    return columns.width() > (row_numbers ? 2 : 1) ? std::optional<size_t>(row_numbers ? 1 : 0)
                                                   : std::nullopt;
  }

  const Table& table_;
  Groups groups_;
  size_t first_ = 0;
};

// Whether names such as 0-4, [5,18) and 65+ are in the order of their first numbers. Sorting as text breaks
// it.
bool numbers_rise(const std::vector<Entry>& entries) {
  std::vector<double> numbers;
  for (const Entry& entry : entries) {
    const std::string_view rest =
        entry.name.substr(std::min(entry.name.find_first_of(digits), entry.name.size()));
    if (const auto number = to_number(rest.substr(0, rest.find_first_not_of(digits))))
      numbers.push_back(*number);
  }
  return std::ranges::is_sorted(numbers);
}

// The group of each entry. Where either side has no names, the order decides.
std::vector<size_t> match(const std::vector<Entry>& entries, Contacts& contacts, Reading& reading) {
  const Groups groups(contacts.names);
  const size_t count = contacts.names.size();
  const auto known = [&](const Entry& entry) { return groups.find(entry.name).has_value(); };
  std::vector<size_t> places(entries.size());
  if (entries[0].name.empty() || (!contacts.named && !std::ranges::all_of(entries, known))) {
    if (entries.size() != count)
      throw gmfg::BadInput("it has " + std::to_string(entries.size()) + " sizes, and the matrix has " +
                           std::to_string(count) + " groups");
    std::iota(places.begin(), places.end(), 0);
    const std::string in_order = " no names, so the sizes are taken in the order of the matrix's rows";
    if (entries[0].name.empty()) {
      (contacts.named ? reading.warnings : reading.notes).push_back("it has" + in_order);
      return places;
    }
    if (numbers_rise(entries)) {
      reading.notes.push_back("the matrix has" + in_order);
    } else {
      reading.warnings.push_back("its groups are not in rising order, but the matrix has" + in_order);
    }
    for (size_t group = 0; group < count; ++group) contacts.names[group] = entries[group].name;
    if (Groups renamed(contacts.names); !std::ranges::all_of(
            entries, [&](const Entry& entry) { return renamed.find(entry.name).has_value(); }))
      throw gmfg::BadInput("it names a group twice");
    return places;
  }
  std::vector<bool> seen(count);
  for (size_t i = 0; i < entries.size(); ++i) {
    const Entry& entry = entries[i];
    const auto group = groups.find(entry.name);
    if (!group) {
      std::string names;
      for (const std::string& name : contacts.names)
        names += names.size() > 400 ? "" : (names.empty() ? "" : ", ") + shown(name);
      fail_at(entry.line,
              "the group " + shown(entry.name) + " is not in the matrix, whose groups are " + names);
    }
    if (seen[*group]) fail_at(entry.line, "the group " + shown(entry.name) + " is repeated");
    seen[places[i] = *group] = true;
    std::string& name = contacts.names[*group];
    if (lower_case(name) == as_r_name(entry.name) && folded(name) != folded(entry.name)) name = entry.name;
  }
  if (const auto missing = std::ranges::find(seen, false); missing != seen.end())
    throw gmfg::BadInput("it gives no size for the group " +
                         shown(contacts.names[static_cast<size_t>(missing - seen.begin())]));
  return places;
}

}  // namespace

std::vector<double> read_sizes(std::string bytes, Contacts& contacts,
                               const std::optional<std::string>& size_column, Reading& reading) {
  const Groups groups(contacts.names);
  const Table table(text_of(std::move(bytes), reading), reading,
                    [&](std::string_view name) { return groups.find(name).has_value(); });
  std::vector<Entry> entries = entries_in_columns(table, contacts.names.size());
  if (entries.empty()) entries = RowReader(table, contacts).entries(size_column, reading);
  const auto is_total = [&](const Entry& entry) {
    return among(entry.name, total_words) && !groups.find(entry.name);
  };
  if (!std::ranges::all_of(entries, is_total) && std::erase_if(entries, is_total) > 0)
    reading.notes.emplace_back("its total is left out");

  const std::vector<size_t> places = match(entries, contacts, reading);
  Numerals numerals(reading.settings, table.delimiter());
  std::vector<double> sizes(places.size());
  for (size_t i = 0; i < places.size(); ++i) {
    const Entry& entry = entries[i];
    sizes[places[i]] =
        is_amount(entry.size) && !entry.size.starts_with('-') ? numerals.weight(entry.size, entry.line) : 0;
    if (sizes[places[i]] == 0 || sizes[places[i]] > 1e15)
      fail_at(entry.line, "the size of the group " + shown(contacts.names[places[i]]) + " is " +
                              shown(entry.size) + ", but must be a number above 0, and at most 1e15");
  }
  numerals.finish_counts();
  return sizes;
}

}  // namespace readers
