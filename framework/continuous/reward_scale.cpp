#include "continuous/reward_scale.hpp"

#include <gmfg/math.hpp>
#include "continuous/flow.hpp"

namespace gmfg::core {

namespace {

double scale_in(const Engine& engine, Input neighbourhood) {
  const Game& game = engine.problem().game();
  const Sizes& sizes = engine.sizes();
  const Levels levels{game.dimensions(), 5};
  Numbers shortfalls;
  const auto add = [&](const Numbers& rewards) {
    const double best = std::ranges::max(rewards);
    for (const double reward : rewards) {
      if (reward < best && reward > AgentCalls::least_reward) shortfalls.push_back(best - reward);
    }
  };
  for (int time = sizes.steps() - 1; time >= 0; time -= sizes.steps() / 4 + 1) {
    const AgentCalls calls(game, engine.classes().batch(sizes.block(0), time, neighbourhood).lane(0));
    const ActionBounds bounds = calls.bounds();
    Agents agents{game.dimensions()};
    double action[GMFG_MOST_DIMENSIONS];
    for (size_t state = 0; state < sizes.states; state += sizes.states / 256 + 1) {
      for (size_t level = 0; level < levels.count(); ++level) {
        levels.place(level, bounds, state, action);
        agents.add(0, state, action);
      }
    }
    Numbers rewards(agents.size());
    calls.rewards(agents, rewards.data());
    add(rewards);
  }
  if (!sizes.stationary()) {
    Numbers last(sizes.states * sizes.block(0).width);
    game.terminal_rewards(engine.classes().batch(sizes.block(0), sizes.horizon, neighbourhood), 0,
                          game.shape().states, last.data());
    add(last);
  }
  return shortfalls.empty() ? 0 : std::pow(10.0, std::floor(std::log10(ordinary_spread(shortfalls))));
}

}  // namespace

double scale_of_rewards(Engine& engine) {
  if (engine.known_reward_scale) return *engine.known_reward_scale;
  Field population(engine.sizes().population());
  for (int time = 0; time <= engine.sizes().horizon; ++time)
    std::ranges::copy(engine.initial(), population.data() + time * engine.initial().size());
  Numbers felt(engine.sizes().neighbourhood_size());
  double scale = 0;
  for (const double share : {0.3, 0.8}) {
    neighbourhood_of(engine, {one_level(engine, share)}, population, felt);
    scale = std::max(scale, scale_in(engine, felt));
  }
  return engine.known_reward_scale.emplace(scale > 0 ? scale : 1);
}

}  // namespace gmfg::core
