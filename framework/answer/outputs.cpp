#include "answer/outputs.hpp"

#include "answer/legality.hpp"

namespace gmfg::core {

namespace {

// The pairs of a policy with finite actions that have a probability.
Choices pairs_of(Tile<const double> policy) {
  Choices found{{1}};
  for (size_t lane = 0; lane < policy.width; ++lane) {
    for (size_t state = 0; state < policy.states; ++state) {
      for (size_t action = 0; action < policy.actions; ++action) {
        const auto number = static_cast<double>(action);
        if (policy(state, action, lane) > 0) found.add(lane, state, &number, policy(state, action, lane));
      }
    }
  }
  return found;
}

// Those that have mass, which becomes their weight.
Choices occupied(const Choices& all, Tile<const double> law) {
  Choices found{{all.agents.dimensions}};
  for (size_t agent = 0; agent < all.agents.size(); ++agent) {
    const double mass = all.weights[agent] * law(all.agents.states[agent], all.agents.lanes[agent]);
    if (mass > 0) found.add(all.agents, agent, mass);
  }
  return found;
}

}  // namespace

Numbers output_means(Engine& engine, const Answer& answer) {
  const Game& game = engine.problem().game();
  const Sizes& sizes = engine.sizes();
  const std::vector<OutputDeclaration> outputs = game.outputs();
  Numbers means((sizes.horizon + 1) * sizes.classes * outputs.size());
  if (outputs.empty()) return means;
  const Numbers felt = own_neighbourhood(engine, answer);
  const Field policy = game.is_continuous() ? Field() : stored_policy(engine, answer);
  for (Place at{}; at.time <= sizes.horizon; ++at.time) {
    for (size_t index = 0; index < sizes.blocks(); ++index) {
      at.block = sizes.block(index);
      const WindowCalls calls(engine, {at.block, at.time, 1, sizes.states}, felt);
      const Tile<const double> law = answer.population.tile(at.block, at.time);
      const bool acting = at.time < sizes.steps();
      const Choices states =
          occupied({Agents::of_cells(sizes.states, law.width), std::vector(law.size(), 1.0)}, law);
      const Choices pairs = !acting
                                ? Choices()
                                : occupied(game.is_continuous() ? choices_of(calls, answer.mixture())
                                                                : pairs_of(policy.tile(at.block, at.time)),
                                           law);
      for (size_t which = 0; which < outputs.size(); ++which) {
        const Choices& own = outputs[which].reads_action ? pairs : states;
        const auto mean = [&](size_t lane) -> double& {
          return means[(at.time * sizes.classes + at.block.first + lane) * outputs.size() + which];
        };
        Numbers values(own.agents.size());
        calls->output(which, own.agents, values.data());
        for (size_t agent = 0; agent < values.size(); ++agent)
          mean(own.agents.lanes[agent]) += own.weights[agent] * values[agent];
        for (size_t lane = 0; lane < law.width && outputs[which].reads_action && !acting; ++lane)
          mean(lane) = NAN;
      }
    }
  }
  return means;
}

}  // namespace gmfg::core
