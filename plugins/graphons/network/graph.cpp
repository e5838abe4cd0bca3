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
    Polling::step();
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

// Numbers are in order already, and none looks like another.
void take_numbered_nodes(const Reading& reading, Graph& graph) {
  graph.ids.reserve(reading.numbered);
  for (size_t i = 0; i < reading.numbered; ++i) graph.ids.push_back(std::to_string(reading.first_number + i));
}

// Sorts the nodes, and renumbers the ends of the reading's edges.
void take_named_nodes(Reading& reading, Graph& graph) {
  warn_of_lookalikes(reading.ids, "nodes", reading, reading.ids.size() - reading.unlinked);
  graph.ids.reserve(reading.ids.size());
  std::vector<uint32_t> rank(reading.ids.size());
  for (const uint32_t node :
       natural_order(reading.order_by_aliases ? reading.aliases : reading.ids, reading.unlinked)) {
    Polling::step();
    rank[node] = static_cast<uint32_t>(graph.ids.size());
    graph.ids.push_back(reading.ids[node]);
    if (!reading.aliases.empty()) graph.aliases.push_back(reading.aliases[node]);
    if (!reading.groups.empty()) graph.groups.push_back(reading.groups[node]);
  }
  graph.aliases_first = reading.aliases_first;
  for (Edge& edge : reading.edges) edge = {rank[edge.source], rank[edge.target], edge.weight};
}

}  // namespace

Rows::Rows(size_t rows, const std::vector<Edge>& entries) : starts(rows + 1) {
  // Until row i is merged, starts[i + 1] is its place in `sorted`: first its start, and then its end.
  const auto ends = std::span(starts).subspan(1);
  for (const Edge& entry : entries) ++ends[entry.source];
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), size_t{0});
  std::vector<std::pair<uint32_t, double>> sorted(entries.size());
  for (const Edge& entry : entries) sorted[ends[entry.source]++] = {entry.target, entry.weight};
  for (size_t row = 0, first = 0; row < rows; ++row) {
    const auto own = std::span(sorted).subspan(first, ends[row] - first);
    first = ends[row];
    Polling::step();
    if (own.size() > 1) std::ranges::sort(own);
    for (const auto& [column, value] : own) {
      if (value == 0) continue;
      if (columns.size() == starts[row] || columns.back() != column) {
        columns.push_back(column);
        values.push_back(0);
      }
      values.back() += value;
    }
    ends[row] = columns.size();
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

std::vector<uint32_t> natural_order(const std::deque<std::string>& names, size_t sorted) {
  std::vector<double> numbers;
  for (const std::string& name : names) {
    const auto number = to_number(name);
    if (!number) break;
    numbers.push_back(*number);
  }
  const bool by_value = numbers.size() == names.size();
  const auto before = [&](uint32_t a, uint32_t b) {
    Polling::step();
    return by_value && numbers[a] != numbers[b] ? numbers[a] < numbers[b] : names[a] < names[b];
  };
  std::vector<uint32_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  const auto middle = order.end() - static_cast<ptrdiff_t>(sorted);
  std::sort(order.begin(), middle, before);
  std::inplace_merge(order.begin(), middle, order.end(), before);
  return order;
}

Graph settle(Reading& reading, bool keep_self_loops, const std::string& normalize) {
  Graph graph;
  reading.ids.empty() ? take_numbered_nodes(reading, graph) : take_named_nodes(reading, graph);
  const size_t nodes = graph.ids.size();
  std::vector<Edge> edges = std::move(reading.edges);
  const auto is_loop = [](const Edge& edge) { return edge.source == edge.target && edge.weight > 0; };
  if (const auto loops = std::ranges::count_if(edges, is_loop); loops > 0) {
    const std::string some = counted(loops, "self-loop") + (loops == 1 ? " was" : " were");
    keep_self_loops ? reading.notes.push_back(some + " kept; `gmfg play` ignores self-loops")
                    : reading.warnings.push_back(some + " dropped; `self_loops: keep` keeps self-loops");
    if (!keep_self_loops) std::erase_if(edges, is_loop);
  }

  graph.weights = Rows(nodes, edges);
  const Symmetry symmetry = symmetry_of(graph.weights);
  const bool mirror = needs_mirroring(symmetry, reading);
  const bool directed = !mirror && (!reading.full_matrix || symmetry.unequal > 0);
  if (mirror) {
    for (size_t i = 0, listed = edges.size(); i < listed; ++i) {
      if (!is_loop(edges[i])) edges.push_back({edges[i].target, edges[i].source, edges[i].weight});
    }
    graph.weights = Rows(nodes, edges);
  }
  rescale(graph.weights, normalize);
  reading.notes.push_back(counted(nodes, "node") + ", " +
                          counted(symmetry.pairs + (directed ? symmetry.mirrored : 0), "edge") +
                          (directed ? " (directed)" : " (distinct pairs, undirected)"));
  return graph;
}

}  // namespace readers
