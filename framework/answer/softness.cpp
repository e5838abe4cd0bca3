#include "answer/softness.hpp"

namespace gmfg::core {

double regularised_exploitability(Engine& engine, FieldView policy, const Induced& crowd) {
  const Sizes& sizes = engine.sizes();
  Field own(sizes.population()), best(sizes.population());
  Sweeps::Scope scope(engine.sweeps(), {.marks = true, .regularisation = &engine.regularisation});
  engine.sweeps().backward({.neighbourhood = crowd.neighbourhood, .policy = policy, .values = own}, {});
  scope.start_from(own);
  engine.sweeps().backward({.neighbourhood = crowd.neighbourhood, .values = best}, {});
  Numbers losses(sizes.classes);
  for (size_t index = 0; index < sizes.blocks(); ++index) {
    const Block block = sizes.block(index);
    const Tile<double> gains = best.tile(block, 0);
    kernels().add_multiple(own.tile(block, 0).data, -1, gains.size(), gains.data);
    kernels().add_lane_dots(sizes.states, block.width, crowd.population.tile(block, 0).data, gains.data, 1,
                            &losses[block.first]);
  }
  return std::max(engine.classes().mean(losses), 0.0);
}

double policy_residual(Engine& engine, FieldView policy, Input neighbourhood) {
  const Sweeps::Scope scope(engine.sweeps(), {.marks = true});
  TileScratch responses(engine.sizes());
  Numbers largest(engine.sizes().blocks());
  engine.sweeps().backward({neighbourhood}, [&](const Place& at, Tile<const double> q) {
    const Tile<double> response = responses[at];
    const double* own = policy.tile(at.block, at.time).data;
    engine.soft_operator(q, response.data);
    double found = largest[at.block.index];
    for (size_t i = 0; i < response.size(); ++i) found = std::max(found, std::abs(response[i] - own[i]));
    largest[at.block.index] = found;
  });
  return std::ranges::max(largest);
}

}  // namespace gmfg::core
