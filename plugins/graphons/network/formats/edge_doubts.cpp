#include "formats/edge_doubts.hpp"

namespace readers {
namespace {

std::vector<uint32_t> degrees_of(const Reading& reading) {
  std::vector<uint32_t> degrees(reading.ids.size());
  for (const Edge& edge : reading.edges) {
    ++degrees[edge.source];
    ++degrees[edge.target];
  }
  return degrees;
}

// Among ids that are all words, only this betrays a header: it would be the one edge that stands alone.
// pandas calls unnamed columns 0 and 1.
void doubt_header(const Row& first, Reading& reading) {
  const bool counting =
      first[0] == "0" && first[1] == "1" && std::ranges::count_if(reading.ids, is_numeral) == 2;
  if (reading.edges.size() < 3 || !(counting || std::ranges::none_of(first.fields, is_numeral))) return;
  const std::vector<uint32_t> degrees = degrees_of(reading);
  const auto alone = [&](const Edge& edge) { return degrees[edge.source] == 1 && degrees[edge.target] == 1; };
  if (!alone(reading.edges[0])) return;
  const std::string doubt = "line " + std::to_string(first.line) + " may be a header, for neither " +
                            shown(reading.ids[0]) + " nor " + shown(reading.ids[1]) +
                            " comes again; set `header` to true or false";
  if (std::ranges::count_if(reading.edges, alone) == 1) throw gmfg::BadInput("header", doubt);
  reading.warnings.push_back(doubt);
}

// A first row `nodes edges`, or `nodes nodes edges`, that is as wide as an edge.
void doubt_size_line(const Table& table, Reading& reading) {
  const Row first = table[0];
  if (table.size() < 3 || first.size() > 3 || (first.size() == 3 && first[0] != first[1])) return;
  const double nodes = to_number(first[0]).value_or(0), edges = to_number(first.fields.back()).value_or(0);
  const auto rows = static_cast<double>(table.size() - 1);
  const bool counts_edges = edges == rows || 2 * edges == rows;  // each may be listed in both directions
  if (!counts_edges || nodes < 2 || nodes + 2 < static_cast<double>(reading.ids.size())) return;
  reading.warnings.push_back(at_line(
      first.line, "this row was read as an edge, but may count the " + std::string(first[0]) + " nodes and " +
                      std::string(first.fields.back()) + " edges that follow. If so, set `skip_rows: " +
                      std::to_string(first.line) + "`; if not, `header: false`"));
}

// Any text can be an id, but a lone word among numbered nodes is more likely a gap in the data.
void doubt_words_among_numbers(const Table& table, const EdgeColumns& columns, Reading& reading) {
  const auto words = static_cast<size_t>(std::ranges::count_if(reading.ids, std::not_fn(is_numeral)));
  if (words == 0 || 4 * words > reading.ids.size()) return;
  const size_t source = column_of(columns.roles, Role::source),
               target = column_of(columns.roles, Role::target);
  for (size_t index = columns.first; index < table.size(); ++index) {
    const Row row = table[index];
    for (const std::string_view id : {row[source], row[target]}) {
      if (is_numeral(id) || !reading.has_node(id)) continue;
      if (means_missing(id) || id.starts_with('#'))
        fail_at(row.line, "a node's id is missing: it reads " + shown(id) + ", and the others are numbers");
      return reading.warnings.push_back(
          at_line(row.line, shown(id) + " counts as a node, although most ids are numbers"));
    }
  }
}

}  // namespace

void raise_doubts(const Table& table, const EdgeColumns& columns, const Banner& banner, Reading& reading) {
  if (columns.first == 0 && !reading.settings.header && !banner.present) {
    doubt_header(table[0], reading);
    doubt_size_line(table, reading);
  }
  doubt_words_among_numbers(table, columns, reading);
  for (const char* gap : {"NA", "NaN", "nan", "NULL", "#N/A"}) {
    if (reading.has_node(gap))
      reading.warnings.push_back(shown(gap) + " counts as a node, although it may mean a missing id");
  }
  if (reading.edges.size() < banner.edges) {
    reading.warnings.push_back("its banner announces " + std::to_string(banner.edges) + " edges, but only " +
                               std::to_string(reading.edges.size()) + " follow, so it may be cut short");
  }
}

}  // namespace readers
