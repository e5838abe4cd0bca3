// Matrix Market: coordinate or array; real, integer or pattern; general or symmetric. Nodes count from 1.
#include "formats/formats.hpp"

namespace readers {
namespace {

std::string_view through_first_row(std::string_view text) {
  size_t end = text.size();
  for_lines(text, 0, [&](size_t /*number*/, std::string_view line) {
    if (is_comment(trimmed(line))) return true;
    end = static_cast<size_t>(line.data() - text.data()) + line.size();
    return false;
  });
  return text.substr(0, end);
}

}  // namespace

void read_matrix_market(std::string_view text, Reading& reading) {
  const std::string banner = lower_case(trimmed(text).substr(0, trimmed(text).find('\n')));
  const auto says = [&](const char* word) { return banner.find(word) != std::string::npos; };
  // Network Repository writes the banner with a single %.
  if (!says("%matrixmarket") || !(says("coordinate") || says("array")))
    fail_at(1, "expected a banner such as %%MatrixMarket matrix coordinate real general");
  if (says("complex") || says("skew") || says("hermitian"))
    fail_at(1, "a complex or skew-symmetric matrix has no meaning as weights");
  const bool listed = says("coordinate"), symmetric = says("symmetric"), pattern = says("pattern");

  // The sizes are checked before the entries are split.
  Reading plain({.delimiter = "space", .comments = true});
  const Table head(std::string(through_first_row(text)), plain);
  if (head.size() == 0) throw gmfg::BadInput("it has no line with the sizes");
  const Row sizes = head[0];
  const size_t nodes = to_count(sizes[0], sizes.line, 1, 1e15, "number of rows");
  if (to_count(sizes[1], sizes.line, 1, 1e15, "number of columns") != nodes)
    fail_at(sizes.line, "the matrix is not square");
  reading.number_nodes(nodes, 1);
  const size_t entries = listed      ? to_count(sizes[2], sizes.line, 0, 1e18, "number of entries")
                         : symmetric ? nodes * (nodes + 1) / 2
                                     : nodes * nodes;
  const Table table(std::string(text), plain);
  if (entries != table.size() - 1)
    fail_at(sizes.line, "it announces " + std::to_string(entries) + " entries, but " +
                            std::to_string(table.size() - 1) + " follow");

  if (pattern && listed && entries > 0 && table[1].size() == 3)
    fail_at(table[1].line, "the banner says pattern, but this row has a weight; change that word to real");
  const size_t width = listed ? (pattern ? 2 : 3) : 1;
  uint32_t source = 0, target = 0;
  for (size_t index = 1; index < table.size(); ++index) {
    const Row row = table[index];
    if (row.size() != width)
      fail_at(row.line,
              "this row is ragged, or its weight is missing: it needs " + std::to_string(width) + " fields");
    if (listed) {
      source = static_cast<uint32_t>(to_count(row[0], row.line, 1, static_cast<double>(nodes), "row") - 1);
      target = static_cast<uint32_t>(to_count(row[1], row.line, 1, static_cast<double>(nodes), "column") - 1);
    }
    reading.edges.push_back({source, target, pattern ? 1 : to_weight(row[width - 1], row.line)});
    if (!listed && ++source == nodes)
      source = (++target, symmetric ? target : 0);  // an array runs down its columns
  }
  reading.full_matrix = !symmetric;
  if (symmetric) reading.directed = false;
}

}  // namespace readers
