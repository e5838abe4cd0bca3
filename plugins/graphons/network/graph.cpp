#include "graph.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "lookalikes.hpp"

namespace readers {
namespace {

std::string counted(size_t count, const char* noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

// How the entries off the diagonal relate to their mirror images.
struct Symmetry {
  size_t mirrored = 0, unequal = 0, pairs = 0;
};

Symmetry symmetry_of(const Rows& rows) {
  Symmetry found;
  for (size_t row = 0; row < rows.size(); ++row) {
    for (size_t entry = rows.starts[row]; entry < rows.starts[row + 1]; ++entry) {
      const size_t column = rows.columns[entry];
      const double mirror = rows.at(column, row);
      if (column == row || (mirror > 0 && column < row)) continue;
      ++found.pairs;
      found.mirrored += mirror > 0 ? 1 : 0;
      found.unequal += std::abs(mirror - rows.values[entry]) > 1e-12 * mirror ? 1 : 0;
    }
  }
  return found;
}

// Whether the entries are all there is, or each also stands for its mirror image.
bool needs_mirroring(const Symmetry& symmetry, Reading& reading) {
  const std::optional<bool> asked = reading.settings.directed;
  if (!reading.full_matrix) {
    if (asked == true && reading.directed == false)
      throw gmfg::BadInput("directed", "the file says that its edges have no direction");
    if (asked.value_or(reading.directed.value_or(false))) return false;
    if (symmetry.mirrored > 0) {
      reading.warnings.push_back(std::to_string(symmetry.mirrored) +
                                 " pairs are listed in both directions, and the two weights add up; if each "
                                 "row is one direction, set `directed: true`");
    }
    return true;
  }
  if (symmetry.unequal == 0 || asked == true) return false;
  if (!asked)
    reading.warnings.emplace_back(
        "the matrix is not symmetric, so it was read as directed; for one triangle of an undirected network, "
        "set `directed: false`");
  if (asked && symmetry.mirrored > 0)
    throw gmfg::BadInput("directed",
                         "the matrix is neither symmetric nor a triangle, so it cannot be undirected");
  return asked.has_value();
}

void rescale(Rows& rows, const std::string& normalize) {
  const auto nodes = static_cast<double>(rows.size());
  const double total = std::accumulate(rows.values.begin(), rows.values.end(), 0.0);
  if (!std::isfinite(total * nodes))
    throw gmfg::BadInput("its weights are so large that their sum overflows");
  if (normalize == "none" || rows.values.empty()) return;
  const double common = normalize == "max" ? std::ranges::max(rows.values) : total / (nodes * nodes);
  for (size_t row = 0; row < rows.size(); ++row) {
    const double divisor = normalize == "row" ? rows.sum(row) / nodes : common;
    for (size_t entry = rows.starts[row]; entry < rows.starts[row + 1]; ++entry)
      rows.values[entry] /= divisor;
  }
}

}  // namespace

Rows::Rows(size_t rows, const std::vector<Edge>& entries) : starts{0} {
  std::vector<size_t> ends(rows + 1);
  for (const Edge& entry : entries) ++ends[entry.source + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::pair<uint32_t, double>> sorted(entries.size());
  for (const Edge& entry : entries) sorted[ends[entry.source]++] = {entry.target, entry.weight};
  for (size_t row = 0, first = 0; row < rows; first = ends[row++]) {
    const auto own = std::span(sorted).subspan(first, ends[row] - first);
    std::ranges::sort(own);
    for (const auto& [column, value] : own) {
      if (value == 0) continue;
      if (columns.size() == starts.back() || columns.back() != column) {
        columns.push_back(column);
        values.push_back(0);
      }
      values.back() += value;
    }
    starts.push_back(columns.size());
  }
}

double Rows::at(size_t row, size_t column) const {
  const auto own = std::span(columns).subspan(starts[row], starts[row + 1] - starts[row]);
  const auto found = std::ranges::lower_bound(own, column);
  return found != own.end() && *found == column
             ? values[starts[row] + static_cast<size_t>(found - own.begin())]
             : 0;
}

double Rows::sum(size_t row) const {
  return std::accumulate(values.data() + starts[row], values.data() + starts[row + 1], 0.0);
}

std::vector<uint32_t> natural_order(const std::deque<std::string>& names) {
  std::vector<double> numbers(names.size());
  for (size_t i = 0; i < names.size(); ++i) numbers[i] = to_number(names[i]).value_or(NAN);
  if (std::ranges::any_of(numbers, [](double number) { return std::isnan(number); }))
    std::ranges::fill(numbers, 0);
  std::vector<uint32_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](uint32_t a, uint32_t b) {
    return numbers[a] != numbers[b] ? numbers[a] < numbers[b] : names[a] < names[b];
  });
  return order;
}

Graph settle(Reading& reading, bool keep_self_loops, const std::string& normalize) {
  warn_of_lookalikes(reading.ids, "nodes", reading);
  Graph graph;
  std::vector<uint32_t> rank(reading.ids.size());
  for (const uint32_t node : natural_order(reading.order_by_aliases ? reading.aliases : reading.ids)) {
    rank[node] = static_cast<uint32_t>(graph.ids.size());
    graph.ids.push_back(reading.ids[node]);
    if (!reading.aliases.empty()) graph.aliases.push_back(reading.aliases[node]);
    if (!reading.groups.empty()) graph.groups.push_back(reading.groups[node]);
  }
  std::vector<Edge> edges = std::move(reading.edges);
  for (Edge& edge : edges) edge = {rank[edge.source], rank[edge.target], edge.weight};
  const auto is_loop = [](const Edge& edge) { return edge.source == edge.target && edge.weight > 0; };
  if (const auto loops = std::ranges::count_if(edges, is_loop); loops > 0) {
    const std::string some = counted(loops, "self-loop") + (loops == 1 ? " was" : " were");
    keep_self_loops ? reading.notes.push_back(some + " kept; `gmfg play` ignores self-loops")
                    : reading.warnings.push_back(some + " dropped; `self_loops: keep` keeps self-loops");
    if (!keep_self_loops) std::erase_if(edges, is_loop);
  }

  graph.weights = Rows(rank.size(), edges);
  const Symmetry symmetry = symmetry_of(graph.weights);
  const bool mirror = needs_mirroring(symmetry, reading);
  const bool directed = !mirror && (!reading.full_matrix || symmetry.unequal > 0);
  if (mirror) {
    for (size_t i = 0, listed = edges.size(); i < listed; ++i) {
      if (!is_loop(edges[i])) edges.push_back({edges[i].target, edges[i].source, edges[i].weight});
    }
    graph.weights = Rows(rank.size(), edges);
  }
  rescale(graph.weights, normalize);
  reading.notes.push_back(counted(rank.size(), "node") + ", " +
                          counted(symmetry.pairs + (directed ? symmetry.mirrored : 0), "edge") +
                          (directed ? " (directed)" : " (distinct pairs, undirected)"));
  return graph;
}

}  // namespace readers
