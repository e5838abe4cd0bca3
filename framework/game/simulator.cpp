#include "game/simulator.hpp"

#include <gmfg/random.hpp>

namespace gmfg::core {

void simulate(const Game& game, const Batch& batch, const gmfg_agents& agents, SuccessorLists& room) {
  gmfg_agents taken = agents;
  if (game.has_illegal_actions() && !game.is_terminal(batch.time)) {
    thread_local std::vector<int32_t> actions;
    actions.assign(agents.actions, agents.actions + agents.copies * batch.count);
    thread_local LegalTile tile;
    const LegalTile* legal = game.has_costly_calls() ? game.legal(batch, tile) : batch.legal;
    for (size_t i = 0; i < actions.size(); ++i) {
      const size_t lane = i % batch.count;
      const auto is_legal = [&](size_t action) {
        return legal->mask[(action * game.states() + agents.states[i]) * batch.count + lane] != 0;
      };
      actions[i] = legal != nullptr
                       ? static_cast<int32_t>(*nearest_legal(actions[i], game.actions(), is_legal))
                       : game.legal_action(batch.lane(lane), agents.states[i], actions[i]);
    }
    taken.actions = actions.data();
  }
  game.has_simulator() ? game.step(batch, taken) : simulate_from_model(game, batch, taken, room);
}

void simulate_from_model(const Game& game, const Batch& batch, const gmfg_agents& agents,
                         SuccessorLists& room) {
  const bool terminal = game.is_terminal(batch.time);
  if (game.is_continuous() && !terminal) return game.step_on_levels(batch, agents);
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

}  // namespace gmfg::core
