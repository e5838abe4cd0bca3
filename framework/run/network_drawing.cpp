#include "run/network_drawing.hpp"

#include <map>

namespace gmfg::core {
namespace {

constexpr size_t most_nodes = 600, most_links = 4000;

// Calls visit(node, other node, weight).
template <class Visit>
void for_links(const SparseMatrix& rows, const Visit& visit) {
  for (size_t node = 0; node < rows.rows(); ++node) {
    for (size_t entry = rows.starts[node]; entry < rows.starts[node + 1]; ++entry)
      visit(node, static_cast<size_t>(rows.columns[entry]), rows.values[entry]);
  }
}

// The places of the greatest weights, in their own order.
std::vector<size_t> heaviest(const std::vector<double>& weights, size_t most) {
  std::vector<size_t> places(weights.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::stable_sort(places, std::greater(), [&](size_t place) { return weights[place]; });
  places.resize(std::min(places.size(), most));
  std::ranges::sort(places);
  return places;
}

}  // namespace

Json network_drawing(const Problem& problem, const Measures& measures) {
  const Nodes& nodes = *problem.nodes();
  size_t layer = 0;
  while (!problem.layers()[layer].is_network()) ++layer;
  const SparseMatrix rows = problem.layers()[layer].feelings({0}, nodes.ids.size());
  std::vector<double> degrees(rows.rows());
  for_links(rows, [&](size_t node, size_t other, double /*weight*/) { ++degrees[node], ++degrees[other]; });

  Json drawing{{"all_nodes", rows.rows()}, {"links", Json::array()}};
  std::vector<size_t> place_of(rows.rows(), most_nodes);
  for (const size_t node : heaviest(degrees, most_nodes)) {
    const uint32_t d = nodes.class_of[node];
    place_of[node] = drawing["ids"].size();
    drawing["ids"].push_back(nodes.ids[node]);
    drawing["classes"].push_back(d);
    if (!measures.value) continue;
    drawing["value"].push_back(measures.class_values[d]);
    drawing["exploitability"].push_back(std::max(measures.class_exploitabilities[d], 0.0));
  }

  std::map<std::pair<size_t, size_t>, double> joined;
  for_links(rows, [&](size_t node, size_t other, double weight) {
    if (node != other && std::max(place_of[node], place_of[other]) < most_nodes)
      joined[std::minmax(place_of[node], place_of[other])] += weight;
  });
  std::vector<std::pair<size_t, size_t>> ends;
  std::vector<double> weights;
  for (const auto& [pair, weight] : joined) {
    ends.push_back(pair);
    weights.push_back(weight);
  }
  for (const size_t link : heaviest(weights, most_links)) drawing["links"].push_back(ends[link]);
  drawing["all_links"] = ends.size();
  return drawing;
}

}  // namespace gmfg::core
