#include "play/replay.hpp"

#include <cmath>

#include "game/simulator.hpp"

namespace gmfg::core {

size_t Replay::involve(Involved& involved, const Agent& agent) {
  if (place_of_[agent.player] == 0) {
    involved.push_back(agent);
    place_of_[agent.player] = involved.size();
  }
  return place_of_[agent.player] - 1;
}

// Those who differ from the episode change what their audiences feel, which involves those too.
void Replay::feel_differences(const Rules& rules, const Episode& episode, int step, Involved& involved) {
  const size_t n = rules.players.size(), features = rules.game.features();
  const int32_t *states = &episode.states_[step * n], *actions = &episode.actions_[step * n];
  changes_.resize((waiting_.size() + involved.size()) * features);
  // If moves ignore the neighbourhood, the others act as they did, whatever they feel.
  if (ignores(rules.game.moves_ignore(), GMFG_IGNORES_NEIGHBOURHOOD)) return;
  const Batch batch = rules.players.batch(rules.game_time(step), episode.neighbourhoods_.data());
  for (size_t index = 0, differing = involved.size(); index < differing; ++index) {
    const Agent agent = involved[index];
    const bool same_action = agent.action == actions[agent.player] || !rules.features.of_actions();
    if (agent.state == states[agent.player] && same_action) continue;
    differences_.clear();
    rules.features.for_agent(batch, agent.player, agent.state, agent.action,
                             [&](size_t k, double value) { differences_.emplace_back(k, value); });
    rules.features.for_agent(batch, agent.player, states[agent.player], actions[agent.player],
                             [&](size_t k, double value) { differences_.emplace_back(k, -value); });
    for (size_t layer = 0; layer < rules.players.influences.size(); ++layer) {
      rules.players.influence(layer, batch.time).for_influenced(agent.player, [&](size_t i, double weight) {
        const size_t first = (waiting_.size() + involve(involved, {i, states[i], actions[i]})) * features;
        if (changes_.size() < first + features) changes_.resize(first + features);
        for (const auto& [k, value] : differences_)
          changes_[first + layer * rules.features.count() + k] += weight * value;
      });
    }
  }
}

void Replay::step_waiting(const Rules& rules, const Episode& episode, int step) {
  Cancellation::poll();
  const size_t n = rules.players.size(), features = rules.game.features(), count = waiting_.size();
  neighbourhoods_.resize(features * count);
  for (auto* numbers : {&labels_, &rewards_}) numbers->resize(count);
  for (auto* indices : {&states_, &actions_, &next_states_}) indices->resize(count);
  seeds_.resize(count);
  classes_.resize(count);
  for (size_t index = 0; index < count; ++index) {
    const Agent& agent = waiting_[index];
    for (size_t k = 0; k < features; ++k) {
      const double before = episode.neighbourhoods_[step * rules.slice() + k * n + agent.player],
                   now = before + changes_[index * features + k];
      neighbourhoods_[k * count + index] =
          std::abs(now) > 1e-12 * std::abs(before) ? now : 0;  // rounding must not leave a ghost
    }
    labels_[index] = rules.players.labels[agent.player];
    classes_[index] = rules.players.class_of[agent.player];
    states_[index] = agent.state;
    actions_[index] = agent.action;
    seeds_[index] = episode.bits(rules, Episode::for_step, step, agent.player);
  }
  Batch batch(rules.game_time(step), labels_, neighbourhoods_.data(), count);
  batch.noun = "replayed player";
  batch.classes = classes_.data();
  simulate(rules.game, batch,
           {1, states_.data(), actions_.data(), seeds_.data(), next_states_.data(), rewards_.data()}, room_);
}

// Chooses the actions in one replay, and adds all who are then involved to those who wait.
void Replay::act(const Rules& rules, const Episode& episode, int step, const Deviation& deviation,
                 Involved& involved) {
  for (size_t index = 0; index < involved.size(); ++index) {
    Agent& agent = involved[index];
    place_of_[agent.player] = index + 1;
    const bool deviates = index == 0 && step < rules.steps;
    agent.action = deviates ? deviation.actions[step * rules.game.states() + agent.state]
                            : episode.action(rules, step, agent.player, agent.state);
  }
  feel_differences(rules, episode, step, involved);
  for (const Agent& agent : involved) place_of_[agent.player] = 0;
  waiting_.insert(waiting_.end(), involved.begin(), involved.end());
}

void Replay::deviate(const Rules& rules, const Episode& episode, std::span<Deviation> deviations) {
  const size_t n = rules.players.size(), enough_lanes = rules.game.has_costly_calls() ? 4096 : 128;
  place_of_.resize(n);
  replays_.resize(deviations.size());
  for (size_t index = 0; index < deviations.size(); ++index)
    replays_[index].assign(1, {deviations[index].player, episode.states_[deviations[index].player], 0});
  double weight = 1;
  for (int step = 0; step <= rules.last_step(); ++step, weight *= rules.discount) {
    const int32_t* usual_states = &episode.states_[(step + 1) * n];
    for (size_t first = 0, end = 0; first < deviations.size();) {
      waiting_.clear();
      changes_.clear();
      for (; end < deviations.size() && waiting_.size() < enough_lanes; ++end)
        act(rules, episode, step, deviations[end], replays_[end]);
      step_waiting(rules, episode, step);
      for (size_t lane = 0; first < end; ++first) {
        Involved& involved = replays_[first];
        deviations[first].total += weight * rewards_[lane];
        size_t kept = 0;
        for (size_t index = 0; index < involved.size(); ++index, ++lane) {
          const size_t who = involved[index].player;
          if (index == 0 || next_states_[lane] != usual_states[who])
            involved[kept++] = {who, next_states_[lane], 0};
        }
        involved.resize(kept);
      }
    }
  }
}

}  // namespace gmfg::core
