#include "engine/simulator.hpp"

#include <Random123/philox.h>

#include <gmfg/random.hpp>

namespace gmfg::core {

void simulate(const Game& game, const Batch& batch, const gmfg_agents& agents, SuccessorLists& room) {
  gmfg_agents taken = agents;
  if (game.has_illegal_actions() && !game.is_terminal(batch.time)) {
    thread_local std::vector<int32_t> actions;
    actions.assign(agents.actions, agents.actions + agents.copies * batch.count);
    for (size_t i = 0; i < actions.size(); ++i) {
      const size_t lane = i % batch.count, pair = actions[i] * game.states() + agents.states[i];
      if (batch.legal == nullptr || batch.legal->mask[pair * batch.count + lane] == 0)
        actions[i] = game.legal_action(batch.lane(lane), agents.states[i], actions[i]);
    }
    taken.actions = actions.data();
  }
  game.has_simulator() ? game.step(batch, taken) : simulate_from_model(game, batch, taken, room);
}

void simulate_from_model(const Game& game, const Batch& batch, const gmfg_agents& agents,
                         SuccessorLists& room) {
  const bool terminal = game.is_terminal(batch.time);
  for (size_t i = 0; i < agents.copies * batch.count; ++i) {
    const Batch lane = batch.lane(i % batch.count);
    const int32_t state = agents.states[i];
    if (terminal) {
      game.terminal_rewards(lane, state, 1, &agents.rewards[i]);
      continue;
    }
    game.rewards(lane, state, agents.actions[i], &agents.rewards[i]);
    room.clear();
    game.list_successors(lane, state, agents.actions[i], room);
    game.check_successors(lane, state, agents.actions[i], room, 0);
    double draw = to_uniform(agents.seeds[i]);
    for (size_t entry = 0; entry < room.entries() && draw >= 0; ++entry) {
      if (room.probabilities[entry] > 0) agents.next_states[i] = room.states[entry];
      draw -= room.probabilities[entry];
    }
  }
}

uint64_t stream_key(uint64_t seed, uint64_t purpose, uint64_t iteration, uint64_t index) {
  return r123::Philox2x64()({{iteration, index}}, {{random_bits(seed, purpose)}}).v[0];
}

}  // namespace gmfg::core
