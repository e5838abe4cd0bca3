// Edge lists: finds the header and what each column means, and refuses where the file allows two readings.
#include <algorithm>
#include <unordered_set>
#include <utility>

#include "formats.hpp"

namespace network {
namespace {

constexpr size_t most_title_rows = 20, sample_rows = 20'000;

using Roles = std::vector<std::string>;

// What a header's word says that its column is; empty if nothing.
std::string role_of(std::string_view word) {
  std::string name = lower_case(word);
  std::erase_if(name,
                [](char letter) { return letter == '_' || letter == '-' || letter == ' ' || letter == '.'; });
  const auto among = [&](std::string_view words) {
    return words.find(" " + name + " ") != std::string_view::npos;
  };
  if (among(" source from src sourceid fromid fromnodeid fromnode sourcenode node1 nodea id1 origin sender i "
            "u "))
    return "source";
  if (among(" target to dst dest targetid toid tonodeid tonode targetnode node2 nodeb id2 destination "
            "receiver j v "))
    return "target";
  if (among(" weight weights w value count strength ")) return "weight";
  return name.empty() || among(" time timestamp t date type id index label unnamed:0 ") ? "skip" : "";
}

Roles roles_of(const Row& row) {
  Roles roles;
  for (const std::string_view field : row.fields.first(std::min<size_t>(row.size(), 1000)))
    roles.push_back(role_of(field));
  return roles;
}

size_t column_of(const Roles& roles, const char* role) {
  return static_cast<size_t>(std::ranges::find(roles, role) - roles.begin());
}

bool names_both_ends(const Roles& roles) {
  return std::ranges::count(roles, "source") == 1 && std::ranges::count(roles, "target") == 1;
}

// What programs write for a value that they lack.
bool means_missing(std::string_view word) {
  return word.starts_with('#') ||
         std::string_view(" na nan null none n/a - ? inf ").find(" " + lower_case(word) + " ") !=
             std::string_view::npos;
}

class EdgeList {
 public:
  EdgeList(Table& table, Reading& reading) : table_(table), reading_(reading), settings_(reading.settings) {}

  void read() {
    if (table_.size() == 0) throw gmfg::BadInput("it holds no edge");
    find_header();
    if (first_ == table_.size()) throw gmfg::BadInput("it holds a header but no edge");
    choose_roles();
    const size_t source = column_of(roles_, "source"), target = column_of(roles_, "target"),
                 weight = column_of(roles_, "weight");
    size_t needed = roles_.size();
    while (header_ && roles_[needed - 1] == "skip") --needed;  // a column of remarks may be empty
    for (size_t index = first_; index < table_.size(); ++index) {
      const Row row = table_[index];
      if (header_ && std::ranges::equal(row.fields, header_->fields)) continue;  // files joined end to end
      if (row.size() < needed || row.size() > roles_.size()) fail_ragged(row, weight);
      if (row[source].empty() || row[target].empty())
        fail_at(row.line, std::string("a node's id is missing") +
                              (index == 0 ? "; if this is a header, set `header: true` and `columns`" : ""));
      reading_.edges.push_back({reading_.node(row[source]), reading_.node(row[target]),
                                weight < roles_.size() ? table_.weight(row[weight], row.line) : 1});
    }
    if (!header_ && !settings_.header) doubt_first_row();
    doubt_words_among_numbers(source, target);
    if (header_ && !settings_.directed) read_direction();
  }

 private:
  // Calls visit(row) on the first rows after this one.
  template <class Visit>
  void sample_after(size_t index, const Visit& visit) const {
    for (size_t later = index + 1; later < std::min(table_.size(), index + sample_rows); ++later)
      visit(table_[later]);
  }

  size_t usual_width() const {
    std::unordered_map<size_t, size_t> counts;
    size_t usual = table_[0].size();
    counts[usual] = 1;
    sample_after(0,
                 [&](const Row& row) { usual = ++counts[row.size()] > counts[usual] ? row.size() : usual; });
    return usual;
  }

  // A row of words that never come again, above a column of numbers or with the usual names, is a header.
  bool is_header(size_t index) const {
    const Row row = table_[index];
    const auto spelled_out = [](std::string_view word) { return word.size() > 1; };
    if (names_both_ends(roles_of(row)) && std::ranges::count_if(row.fields, spelled_out) >= 2) return true;
    if (row.size() != width_ || index + 1 == table_.size() || width_ > 1000) return false;
    const auto no_name = [](std::string_view word) { return Table::numeric(word) || means_missing(word); };
    if (std::ranges::any_of(row.fields, no_name)) return false;
    std::vector<size_t> numbers(row.size());
    size_t rows = 0;
    bool comes_again = false;
    sample_after(index, [&](const Row& later) {
      ++rows;
      for (size_t column = 0; column < row.size(); ++column) {
        numbers[column] += Table::numeric(later[column]) ? 1 : 0;
        comes_again =
            comes_again || (!later[column].empty() && (later[column] == row[0] || later[column] == row[1]));
      }
    });
    return !comes_again && std::ranges::any_of(numbers, [&](size_t count) { return 10 * count >= 8 * rows; });
  }

  // Whatever stands above the header is a title.
  void find_header() {
    width_ = usual_width();
    for (size_t index = 0; settings_.header != false && index < std::min(table_.size(), most_title_rows);
         ++index) {
      const Row row = table_[index];
      const bool full = row.size() == width_;
      const bool title = full && index + 1 < table_.size() && !Table::numeric(row[0]) &&
                         names_both_ends(roles_of(table_[index + 1])) && is_header(index + 1);
      if (!title && (is_header(index) || (full && settings_.header == true))) {
        header_ = row;
        first_ = index + 1;
        reading_.notes.push_back("line " + std::to_string(row.line) + " is the header" +
                                 (index > 0 ? ", and what stands above it is left out" : ""));
        return;
      }
      if (full && !title) return;
    }
  }

  void choose_roles() {
    const Row names = header_.value_or(table_.comment());
    const Roles named = roles_of(names);
    if (settings_.columns) {
      roles_ = *settings_.columns;
      if (!names_both_ends(roles_) || std::ranges::count(roles_, "weight") > 1) {
        throw gmfg::BadInput("columns",
                             "`columns` must name source and target once each, and weight at most once");
      }
    } else if (names_both_ends(named) && (header_ || names.size() == width_)) {
      roles_ = named;
      const size_t weights = std::ranges::count(roles_, "weight"), unknown = column_of(roles_, "");
      if (weights > 1) fail_columns("several columns could be the weight");
      if (weights == 0 && unknown < roles_.size())
        fail_columns("the column " + shown(names[unknown]) + " may or may not be the weight");
      std::ranges::replace(roles_, std::string(), std::string("skip"));
      if (weights > 0)
        reading_.notes.push_back("the column " + shown(names[column_of(roles_, "weight")]) +
                                 " is the weight");
    } else if (width_ <= 2 && (!header_ || column_of(named, "weight") == named.size())) {
      roles_ = {"source", "target"};
    } else if (width_ == 3 && (!header_ || named.back() == "weight")) {
      roles_ = {"source", "target", "weight"};
      if (!header_) doubt_three_columns();
    } else {
      fail_columns("it is unclear what its " + std::to_string(width_) +
                   " columns mean (for an adjacency matrix, set `format: matrix`)");
    }
  }

  // Rows `time i j` and `i j time` have three columns too.
  void doubt_three_columns() const {
    std::unordered_set<std::string_view> values[3];
    bool loops = false, rising = true, epoch = true, whole = true;
    double last = 0;
    sample_after(first_, [&](const Row& row) {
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
        overlap(1) > 3 * overlap(0)) {
      fail_columns("its last two columns look like nodes and its first does not, as in rows `time i j`");
    }
    if (whole && values[2].size() >= 2 && (epoch || (rising && values[2].size() >= 20)))
      fail_columns("its third column looks like a time, not a weight");
    reading_.notes.emplace_back("its columns were read as source, target, weight; `columns` says otherwise");
  }

  // Among ids that are all words, only this betrays a header: it would be the one edge that stands alone.
  void doubt_first_row() const {
    std::vector<uint32_t> degrees(reading_.ids.size());
    for (const Edge& edge : reading_.edges) {
      ++degrees[edge.source];
      ++degrees[edge.target];
    }
    const auto alone = [&](const Edge& edge) {
      return degrees[edge.source] == 1 && degrees[edge.target] == 1;
    };
    const bool words = std::ranges::none_of(table_[0].fields, Table::numeric);
    if (!words || reading_.edges.size() < 3 || !alone(reading_.edges[0])) return;
    const std::string doubt = "line " + std::to_string(table_[0].line) + " may be a header, for neither " +
                              shown(reading_.ids[0]) + " nor " + shown(reading_.ids[1]) +
                              " comes again; set `header` to true or false";
    if (std::ranges::count_if(reading_.edges, alone) == 1) throw gmfg::BadInput("header", doubt);
    reading_.warnings.push_back(doubt);
  }

  // Gephi says in a column `Type` whether each edge is directed.
  void read_direction() {
    const auto column =
        static_cast<size_t>(std::ranges::find(header_->fields, "type", lower_case) - header_->fields.begin());
    size_t directed = 0, undirected = 0;
    for (size_t index = first_; column < header_->size() && index < table_.size(); ++index) {
      directed += lower_case(table_[index][column]) == "directed" ? 1 : 0;
      undirected += lower_case(table_[index][column]) == "undirected" ? 1 : 0;
    }
    if (directed > 0 && undirected > 0)
      throw gmfg::BadInput(
          "directed", "its column Type mixes directed and undirected edges; set `directed` to true or false");
    if (directed > 0) reading_.directed = true;
  }

  // Any text can be an id, but a lone word among numbered nodes is more likely a gap in the data.
  void doubt_words_among_numbers(size_t source, size_t target) const {
    const auto words = static_cast<size_t>(
        std::ranges::count_if(reading_.ids, [](const std::string& id) { return !Table::numeric(id); }));
    if (words == 0 || 4 * words > reading_.ids.size()) return;
    for (size_t index = first_; index < table_.size(); ++index) {
      const Row row = table_[index];
      for (const std::string_view id : {row[source], row[target]}) {
        if (Table::numeric(id) || !reading_.has_node(id)) continue;
        if (means_missing(id))
          fail_at(row.line, "a node's id is missing: it reads " + shown(id) + ", and the others are numbers");
        return reading_.warnings.push_back("line " + std::to_string(row.line) + ": " + shown(id) +
                                           " counts as a node, although most ids are numbers");
      }
    }
  }

  [[noreturn]] static void fail_columns(const std::string& cause) {
    throw gmfg::BadInput("columns", cause +
                                        ". Say what each column is with `columns`, such as [skip, source, "
                                        "target] or [source, target, weight]");
  }

  [[noreturn]] void fail_ragged(const Row& row, size_t weight) const {
    const std::string hint = weight == row.size() && weight < roles_.size() ? ", so the weight is missing"
                             : row.line == table_[0].line ? "; if it is a title, set `skip_rows`"
                                                          : "";
    fail_at(row.line, "this row is ragged: it has " + std::to_string(row.size()) + " fields, not " +
                          std::to_string(roles_.size()) + (settings_.columns ? " as in `columns`" : "") +
                          hint);
  }

  Table& table_;
  Reading& reading_;
  const Settings& settings_;
  std::optional<Row> header_;
  size_t first_ = 0, width_ = 0;
  Roles roles_;
};

}  // namespace

void read_edge_list(Table& table, Reading& reading) { EdgeList(table, reading).read(); }

}  // namespace network
