#include "play/players.hpp"

#include <fmt/core.h>

#include <cmath>

#include "parallel/streams.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

int distinct_times(const Problem& problem, const Layer& layer) {
  return layer.varies_in_time() ? problem.sizes().horizon + 1 : 1;
}

// Both directions of a sampled edge share one draw, so a symmetric W gives an undirected graph.
std::vector<Influence> influences_of_graphon(const Problem& problem, const Layer& layer, Input labels,
                                             bool sampled = false, uint64_t key = 0) {
  const size_t count = labels.size();
  const auto n = static_cast<double>(count);
  require_memory(24 * n * n * distinct_times(problem, layer),
                 fmt::format("the links between {} players", count));
  std::vector<Influence> influences;
  Numbers weights(count);
  for (int time = 0; time < distinct_times(problem, layer); ++time) {
    Influence& influence = influences.emplace_back(count);
    for (size_t j = 0; j < count; ++j) {
      Cancellation::poll();
      for (size_t i = 0; i < count; ++i) {
        double weight = 0;
        if (i != j) layer.weights(labels[i], labels.subspan(j, 1), {&weight, 1}, {time});
        if (sampled && weight < 1)
          weight = to_uniform(random_bits(key, std::min(i, j) * count + std::max(i, j))) < weight ? 1 : 0;
        weights[i] = weight / n;
      }
      influence.add_row(weights);
    }
  }
  return influences;
}

}  // namespace

void Influence::add_row(Input weights) {
  const bool whole =
      4 * static_cast<size_t>(std::ranges::count_if(weights, [](double weight) { return weight > 0; })) >
      players_;
  for (size_t i = 0; i < players_; ++i) {
    if (!whole && weights[i] == 0) continue;
    rows_.columns.push_back(static_cast<int32_t>(i));
    rows_.values.push_back(weights[i]);
  }
  rows_.end_row();
}

Influence Influence::of_network(const SparseMatrix& feelings) {
  const size_t players = feelings.rows();
  SparseMatrix feels;
  for (size_t i = 0; i < players; ++i) {
    for (size_t entry = feelings.starts[i]; entry < feelings.starts[i + 1]; ++entry) {
      if (static_cast<size_t>(feelings.columns[entry]) != i)
        feels.add(feelings.columns[entry], feelings.values[entry]);
    }
    feels.end_row();
  }
  Influence influence(players);
  influence.rows_ = feels.transposed(players);
  return influence;
}

void Influence::spread(size_t player, double amount, double* felt) const {
  const size_t first = rows_.starts[player];
  if (rows_.starts[player + 1] - first < players_)
    return for_influenced(player, [&](size_t i, double weight) { felt[i] += amount * weight; });
  const size_t starts[] = {0, 1};
  const int32_t column = 0;
  kernels().add_product({1, starts, &column, &amount}, players_, &rows_.values[first], 1, felt);
}

Batch Players::batch(int time, const double* felt) const {
  Batch all(time, labels, felt, size());
  all.noun = "player";
  all.classes = class_of.data();
  return all;
}

Players players_of_network(const Engine& engine) {
  const Problem& problem = engine.problem();
  const Nodes& nodes = *problem.nodes();
  Players players{{nodes.ids.begin(), nodes.ids.end()},
                  {},
                  {nodes.class_of.begin(), nodes.class_of.end()},
                  {},
                  "network"};
  for (const size_t label_class : players.class_of)
    players.labels.push_back(engine.classes().labels()[label_class]);
  for (size_t index = 0; index < problem.layers().size(); ++index) {
    const Layer& layer = problem.layers()[index];
    auto& influences = players.influences.emplace_back();
    if (!layer.is_network()) influences = influences_of_graphon(problem, layer, players.labels);
    for (int time = 0; layer.is_network() && time < distinct_times(problem, layer); ++time)
      influences.push_back(Influence::of_network(layer.feelings({time}, players.size())));
  }
  return players;
}

Players players_of_graphon(const Engine& engine, size_t count, bool sampled, uint64_t seed) {
  const Problem& problem = engine.problem();
  const auto n = static_cast<double>(count);
  require_memory(24 * n * n, fmt::format("the links between {} players", count));
  Players players;
  players.edges = sampled ? "sampled" : "weighted";
  const std::vector<double>& edges = engine.classes().edges();
  for (size_t i = 0; i < count; ++i) {
    players.ids.push_back(std::to_string(i));
    players.labels.push_back(
        (static_cast<double>(i) + to_uniform(stream_key(seed, labels_stream, count, i))) / n);
    players.class_of.push_back(std::upper_bound(edges.begin() + 1, edges.end() - 1, players.labels[i]) -
                               edges.begin() - 1);
  }
  for (size_t index = 0; index < problem.layers().size(); ++index) {
    const uint64_t key = stream_key(seed, edges_stream, count, index);
    players.influences.push_back(
        influences_of_graphon(problem, problem.layers()[index], players.labels, sampled, key));
  }
  return players;
}

}  // namespace gmfg::core
