#include "play/episode.hpp"

#include <cmath>

#include "game/simulator.hpp"

namespace gmfg::core {
namespace {

template <class Chance>
int32_t draw(uint64_t bits, size_t choices, const Chance& chance) {
  double left = to_uniform(bits);
  size_t choice = 0;
  while (choice + 1 < choices && (left -= chance(choice)) >= 0) ++choice;
  return static_cast<int32_t>(choice);
}

}  // namespace

int32_t Episode::action(const Rules& rules, int step, size_t player, int32_t state) const {
  if (step == rules.steps) return 0;
  const auto policy = rules.policy.of_class(rules.game_time(step), rules.players.class_of[player]);
  const int32_t drawn = draw(bits(rules, for_action, step, player), policy.actions,
                             [&](size_t action) { return policy(state, action, 0); });
  // The player's label is not quite that of its class. What reads the neighbourhood is settled in the step.
  if (ignores(rules.game.legality_ignores(), GMFG_IGNORES_LABEL) || rules.game.legality_reads_neighbourhood())
    return drawn;
  return rules.game.legal_action(
      rules.players.batch(rules.game_time(step), neighbourhoods_.data()).lane(player), state, drawn);
}

void Episode::play(const Rules& rules, uint64_t key, SuccessorLists& room) {
  const size_t n = rules.players.size(), times = static_cast<size_t>(rules.steps) + 1;
  key_ = key;
  states_.resize((times + 1) * n);
  actions_.resize(times * n);
  neighbourhoods_.assign(times * rules.slice(), 0);
  returns_.assign(n, 0);
  rewards_.resize(n);
  seeds_.resize(n);
  for (size_t i = 0; i < n; ++i) {
    const auto law = rules.start.of_class(0, rules.players.class_of[i]);
    states_[i] = draw(bits(rules, for_start, 0, i), law.states, [&](size_t state) { return law(state, 0); });
  }
  double weight = 1;
  for (int step = 0; step <= rules.last_step(); ++step, weight *= rules.discount) {
    Cancellation::poll();
    int32_t *states = &states_[step * n], *actions = &actions_[step * n];
    double* felt = &neighbourhoods_[step * rules.slice()];
    const Batch batch = rules.players.batch(rules.game_time(step), felt);
    for (size_t i = 0; i < n; ++i) {
      actions[i] = action(rules, step, i, states[i]);
      seeds_[i] = bits(rules, for_step, step, i);
      rules.features.for_agent(batch, i, states[i], actions[i], [&](size_t feature, double value) {
        for (size_t layer = 0; layer < rules.players.influences.size(); ++layer)
          rules.players.influence(layer, batch.time)
              .spread(i, value, felt + (layer * rules.features.count() + feature) * n);
      });
    }
    simulate(rules.game, batch, {1, states, actions, seeds_.data(), states + n, rewards_.data()}, room);
    for (size_t i = 0; i < n; ++i) returns_[i] += weight * rewards_[i];
  }
}

}  // namespace gmfg::core
