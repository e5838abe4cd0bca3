// Edge lists: one row for each edge.
#include <unordered_set>

#include "formats/dictionaries.hpp"
#include "formats/edge_doubts.hpp"
#include "formats/formats.hpp"

namespace readers {
namespace {

class EdgeList {
 public:
  EdgeList(const Table& table, Reading& reading)
      : table_(table),
        reading_(reading),
        settings_(reading.settings),
        banner_(banner_of(table)),
        columns_(find_columns(table, banner_, reading)),
        source_(column_of(columns_.roles, Role::source)),
        target_(column_of(columns_.roles, Role::target)),
        weight_(column_of(columns_.roles, Role::weight)),
        numerals_(settings_, table.delimiter()),
        dictionaries_(reading) {}

  void read() {
    const Roles& roles = columns_.roles;
    const bool two_sides = settings_.bipartite.value_or(banner_.bipartite && sides_share_ids());
    if (two_sides) reading_.require_room(banner_.sides[0] + banner_.sides[1]);
    size_t needed = roles.size();  // columns of remarks at the end may be left out
    while (columns_.named && roles[needed - 1] == Role::skip) --needed;
    for (size_t index = columns_.first; index < table_.size(); ++index) {
      const Row row = table_[index];
      if (columns_.header && std::ranges::equal(row.fields, columns_.header->fields))
        continue;  // files joined end to end
      if (row.cells < needed || row.size() > roles.size()) fail_ragged(row);
      if (row[source_].empty() || row[target_].empty())
        fail_at(row.line, std::string("a node's id is missing") +
                              (index == 0 ? "; if this is a header, set `header: true` and `columns`" : ""));
      const auto node = [&](const char* side, size_t column) {
        return two_sides ? reading_.node(side + std::string(row[column])) : reading_.node(row[column]);
      };
      reading_.edges.push_back({node("left:", source_), node("right:", target_), weight(row)});
    }
    numerals_.finish(reading_);
    dictionaries_.finish();
    raise_doubts(table_, columns_, banner_, reading_);
    if (two_sides) {
      reading_.notes.emplace_back("it has two sides, whose nodes are named left:ID and right:ID");
      reading_.complete_side("left:", banner_.sides[0]);
      reading_.complete_side("right:", banner_.sides[1]);
    }
    if (!settings_.directed) read_direction();
  }

 private:
  bool sides_share_ids() const {
    std::unordered_set<std::string_view> sources;
    for (size_t index = columns_.first; index < table_.size(); ++index)
      sources.insert(table_[index][source_]);
    for (size_t index = columns_.first; index < table_.size(); ++index) {
      if (sources.contains(table_[index][target_])) return true;
    }
    return false;
  }

  double weight(const Row& row) {
    if (weight_ == columns_.roles.size()) return 1;
    const std::string_view field = row[weight_];
    if (field.starts_with('{')) return dictionaries_.weight(field, row.line);
    if (settings_.missing_weight && (field.empty() || means_missing(field))) return *settings_.missing_weight;
    return numerals_.weight(field, row.line);
  }

  // Gephi says in a column `Type` whether each edge is directed.
  void read_direction() {
    const Row header = columns_.header.value_or(Row());
    const size_t column = header.find("type");
    size_t directed = 0, undirected = 0;
    for (size_t index = columns_.first; column < header.size() && index < table_.size(); ++index) {
      directed += lower_case(table_[index][column]) == "directed" ? 1 : 0;
      undirected += lower_case(table_[index][column]) == "undirected" ? 1 : 0;
    }
    if (directed > 0 && undirected > 0)
      throw gmfg::BadInput(
          "directed", "its column Type mixes directed and undirected edges; set `directed` to true or false");
    if (directed > 0 || banner_.directed) reading_.directed = true;
  }

  [[noreturn]] void fail_ragged(const Row& row) const {
    const size_t wanted = columns_.roles.size();
    const std::string found = std::to_string(row.size());
    bool all_alike = true;
    for (size_t index = columns_.first; index < table_.size(); ++index)
      all_alike = all_alike && table_[index].size() == row.size();
    if (all_alike && (settings_.columns || columns_.named)) {
      throw gmfg::BadInput("columns", "every row has " + found + " fields, but " +
                                          (settings_.columns ? "`columns`" : "the header") + " names " +
                                          std::to_string(wanted) +
                                          ". Name each in `columns`, with `skip` for those to leave out");
    }
    const std::string hint = weight_ == row.size() && weight_ < wanted ? ", so the weight is missing"
                             : row.line == table_[0].line              ? "; if it is a title, set `skip_rows`"
                                                                       : "";
    fail_at(row.line, "this row is ragged: it has " + found + " fields, not " + std::to_string(wanted) +
                          (settings_.columns ? " as in `columns`" : "") + hint);
  }

  const Table& table_;
  Reading& reading_;
  const Settings& settings_;
  Banner banner_;
  EdgeColumns columns_;
  size_t source_, target_, weight_;
  Numerals numerals_;
  Dictionaries dictionaries_;
};

}  // namespace

void read_edge_list(const Table& table, Reading& reading) {
  if (table.size() == 0) {
    throw gmfg::BadInput(std::string("it holds no edge") +
                         (table.preamble().empty()
                              ? ""
                              : ", only comments; if its ids start with # or %, set `comments: false`"));
  }
  EdgeList(table, reading).read();
}

}  // namespace readers
