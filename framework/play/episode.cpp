#include "play/episode.hpp"

#include <cmath>

#include "engine/simulator.hpp"

namespace gmfg::core {
namespace {

template <class Chance>
int32_t draw(uint64_t bits, size_t choices, const Chance& chance) {
  double left = to_uniform(bits);
  size_t choice = 0;
  while (choice + 1 < choices && (left -= chance(choice)) >= 0) ++choice;
  return static_cast<int32_t>(choice);
}

int last_step(const Rules& rules) { return rules.stationary() ? rules.steps - 1 : rules.steps; }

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
  for (int step = 0; step <= last_step(rules); ++step, weight *= rules.discount) {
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

size_t Replay::involve(size_t player, int32_t state, int32_t action) {
  if (place_of_[player] == 0) {
    involved_.push_back({player, state, action});
    place_of_[player] = involved_.size();
  }
  return place_of_[player] - 1;
}

// Those who differ from the episode change what their audiences feel, which involves those too.
void Replay::feel_differences(const Rules& rules, const Episode& episode, int step) {
  const size_t n = rules.players.size(), features = rules.game.features();
  const int32_t *states = &episode.states_[step * n], *actions = &episode.actions_[step * n];
  changes_.assign(involved_.size() * features, 0);
  // If moves ignore the neighbourhood, the others act as they did, whatever they feel.
  if (ignores(rules.game.moves_ignore(), GMFG_IGNORES_NEIGHBOURHOOD)) return;
  const Batch batch = rules.players.batch(rules.game_time(step), episode.neighbourhoods_.data());
  for (size_t index = 0, differing = involved_.size(); index < differing; ++index) {
    const Agent agent = involved_[index];
    const bool same_action = agent.action == actions[agent.player] || !rules.features.of_actions();
    if (agent.state == states[agent.player] && same_action) continue;
    differences_.clear();
    rules.features.for_agent(batch, agent.player, agent.state, agent.action,
                             [&](size_t k, double value) { differences_.emplace_back(k, value); });
    rules.features.for_agent(batch, agent.player, states[agent.player], actions[agent.player],
                             [&](size_t k, double value) { differences_.emplace_back(k, -value); });
    for (size_t layer = 0; layer < rules.players.influences.size(); ++layer) {
      rules.players.influence(layer, batch.time).for_audience(agent.player, [&](size_t i, double weight) {
        const size_t first = involve(i, states[i], actions[i]) * features;
        if (changes_.size() < first + features) changes_.resize(first + features);
        for (const auto& [k, value] : differences_)
          changes_[first + layer * rules.features.count() + k] += weight * value;
      });
    }
  }
}

void Replay::step_involved(const Rules& rules, const Episode& episode, int step) {
  const size_t n = rules.players.size(), features = rules.game.features(), count = involved_.size();
  neighbourhoods_.resize(features * count);
  for (auto* numbers : {&labels_, &rewards_}) numbers->resize(count);
  for (auto* indices : {&states_, &actions_, &next_states_}) indices->resize(count);
  seeds_.resize(count);
  classes_.resize(count);
  for (size_t index = 0; index < count; ++index) {
    const Agent& agent = involved_[index];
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

double Replay::deviate(const Rules& rules, const Episode& episode, size_t player,
                       std::span<const int32_t> deviation) {
  const size_t n = rules.players.size();
  place_of_.resize(n);
  involved_.assign(1, {player, episode.states_[player], 0});
  double total = 0, weight = 1;
  for (int step = 0; step <= last_step(rules); ++step, weight *= rules.discount) {
    for (size_t index = 0; index < involved_.size(); ++index) {
      Agent& agent = involved_[index];
      place_of_[agent.player] = index + 1;
      const bool deviates = index == 0 && step < rules.steps;
      agent.action = deviates ? deviation[step * rules.game.states() + agent.state]
                              : episode.action(rules, step, agent.player, agent.state);
    }
    feel_differences(rules, episode, step);
    step_involved(rules, episode, step);
    total += weight * rewards_[0];
    size_t kept = 0;
    for (size_t index = 0; index < involved_.size(); ++index) {
      const size_t who = involved_[index].player;
      place_of_[who] = 0;
      if (index == 0 || next_states_[index] != episode.states_[(step + 1) * n + who])
        involved_[kept++] = {who, next_states_[index], 0};
    }
    involved_.resize(kept);
  }
  return total;
}

}  // namespace gmfg::core
