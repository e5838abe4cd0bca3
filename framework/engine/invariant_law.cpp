#include "engine/invariant_law.hpp"

#include <numeric>

#include "passes/chain.hpp"

namespace gmfg::core {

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
