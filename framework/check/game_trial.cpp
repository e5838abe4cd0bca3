#include "check/game_trial.hpp"

#include <numeric>

namespace gmfg::core {

GameTrial::GameTrial(const Subject& subject, const std::vector<ClassValues>& varying)
    : classes_(equal_division(lanes)),
      instances_(subject.entry, varying, {}, {}, subject.registry),
      game(instances_, [this]() -> const Division& { return classes_; }),
      plugin_(subject.plugin),
      near_(game.features() * lanes) {
  Random random(1);
  std::vector<double> masses(game.states() * game.actions());
  for (size_t layer = 0; layer < game.layers(); ++layer) {
    for (size_t lane = 0; lane < lanes; ++lane) {
      for (double& mass : masses) mass = std::pow(random.uniform(), 1 + lane % 4 * 10) + 1e-9;
      const double degree = lane % 2 == 0 || layer > 0 ? 1 : std::pow(random.uniform(), 3),
                   total = std::accumulate(masses.begin(), masses.end(), 0.0);
      for (size_t pair = 0; pair < masses.size(); ++pair)
        add_agents(layer, lane, pair, degree * masses[pair] / total);
    }
  }
}

void GameTrial::add_agents(size_t layer, size_t lane, size_t pair, double mass) {
  double* own = &near_[layer * game.features_in_layer() * lanes + lane];
  const size_t state = pair % game.states();
  if (game.whole_measure()) {
    own[state * lanes] += mass;
    return;
  }
  Numbers values(game.features_in_layer());
  game.feature_values(batch(0).lane(lane), static_cast<int>(state), static_cast<int>(pair / game.states()),
                      values);
  for (size_t feature = 0; feature < values.size(); ++feature) own[feature * lanes] += mass * values[feature];
}

void GameTrial::empty_neighbourhoods() {
  std::ranges::fill(near_, 0);
  for (size_t layer = 1; layer < game.layers(); ++layer) {
    for (size_t lane = 0; plugin_.layers[layer - 1].default_yaml != nullptr && lane < lanes; ++lane)
      add_agents(layer, lane, lane * (game.states() - 1) / (lanes - 1), 1);
  }
}

bool GameTrial::is_legal(const Batch& lane, int state, int action) const {
  return !game.has_illegal_actions() || game.legal_action(lane, state, action) == action;
}

GameTrial::Outcome GameTrial::outcome(const Batch& batch, size_t lane, int state, int action) const {
  if (!is_legal(batch.lane(lane), state, action)) return {};
  for (size_t other = 0; other < batch.count; ++other) {
    if (other != lane && !is_legal(batch.lane(other), state, action))
      return outcome(batch.lane(lane), 0, state, action);
  }
  Numbers rewards(batch.count);
  Outcome result;
  if (game.has_model()) {
    SuccessorLists lists;
    game.rewards(batch, state, action, rewards.data());
    game.list_successors(batch, state, action, lists);
    game.check_successors(batch, state, action, lists, 0);
    for (size_t i = lane; i < lists.entries() * batch.count; i += batch.count)
      result[lists.states[i]] += lists.probabilities[i];
  } else {
    const std::vector<int32_t> states(batch.count, state), actions(batch.count, action);
    const std::vector<uint64_t> seeds(batch.count, random_bits(state, action));
    std::vector<int32_t> next(batch.count);
    game.step(batch, {1, states.data(), actions.data(), seeds.data(), next.data(), rewards.data()});
    result[next[lane]] = 1;
  }
  result[-1] = rewards[lane];
  return result;
}

}  // namespace gmfg::core
