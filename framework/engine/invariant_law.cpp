#include "engine/invariant_law.hpp"

#include <numeric>

#include "passes/chain.hpp"

namespace gmfg::core {
namespace {

// Marks the unmarked states that these lead to through unmarked ones, and appends them.
std::vector<size_t> reach(const SparseMatrix& graph, std::vector<size_t> found, std::vector<bool>& marked) {
  for (const size_t state : found) marked[state] = true;
  for (size_t i = 0; i < found.size(); ++i) {
    for (size_t entry = graph.starts[found[i]]; entry < graph.starts[found[i] + 1]; ++entry) {
      const auto next = static_cast<size_t>(graph.columns[entry]);
      if (!marked[next]) found.push_back(next);
      marked[next] = true;
    }
  }
  return found;
}

}  // namespace

double distance_to_invariant_law(Engine& engine, FieldView policy, FieldView population,
                                 Input neighbourhood) {
  const Sizes& sizes = engine.sizes();
  Numbers distances(sizes.blocks());
  Field limit(population);
  engine.executor().for_each(
      sizes.blocks(), 5 * engine.process().tile_cost(), [&](size_t worker, size_t index) {
        const Place at{worker, sizes.block(index), 0};
        const Transitions transitions = engine.process().transitions(at, neighbourhood);
        Numbers room;
        const auto played = transitions.played(policy.tile(at.block, 0), room);
        const Tile<double> law = limit.tile(at.block, 0);
        Chain chain;
        for (size_t lane = 0; lane < law.width; ++lane) chain.settle_exactly(transitions, played, lane, law);
        distances[index] = kernels().distance(law.data, population.tile(at.block, 0).data,
                                              engine.classes().weights(at.block), law.size());
      });
  return std::accumulate(distances.begin(), distances.end(), 0.0);
}

// Searches against the arrows cover all states. A search's root leads only to its own states and those of
// later searches. So, from the last root to the first, one that leads to no closed class found so far lies in
// a new one.
std::vector<std::vector<size_t>> closed_classes(const SparseMatrix& graph) {
  const size_t states = graph.rows();
  const SparseMatrix reversed = graph.transposed(states);
  std::vector<bool> searched(states), leads_to_one(states), in_one(states);
  std::vector<size_t> roots;
  for (size_t state = 0; state < states; ++state) {
    if (!searched[state]) reach(reversed, {roots.emplace_back(state)}, searched);
  }
  std::vector<std::vector<size_t>> classes;
  for (size_t index = roots.size(); index-- > 0;) {
    if (!leads_to_one[roots[index]])
      reach(reversed, classes.emplace_back(reach(graph, {roots[index]}, in_one)), leads_to_one);
  }
  return classes;
}

SparseMatrix graph_of(const Transitions& transitions, Tile<const double> policy, size_t lane,
                      double least_probability) {
  SparseMatrix graph;
  for (size_t state = 0; state < policy.states; ++state) {
    for (size_t action = 0; action < policy.actions; ++action) {
      if (policy(state, action, lane) <= least_probability) continue;
      transitions.for_entries(action * policy.states + state, lane, [&](size_t next, double probability) {
        graph.add(next, probability > 0 ? 1 : 0);
      });
    }
    graph.end_row();
  }
  return graph;
}

}  // namespace gmfg::core
