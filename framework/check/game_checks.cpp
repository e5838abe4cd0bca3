#include <fmt/core.h>

#include <cmath>

#include "check/game_trial.hpp"
#include "config/parameters.hpp"
#include "game/simulator.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

bool transitions_differ(std::map<int, double> first, std::map<int, double> second) {
  const auto disagrees = [&](const auto& entry) {
    return entry.first >= 0 && differ(first[entry.first], second[entry.first]);
  };
  return std::ranges::any_of(first, disagrees) || std::ranges::any_of(second, disagrees);
}

bool outcomes_differ(GameTrial::Outcome first, GameTrial::Outcome second) {
  return first.empty() != second.empty() || differ(first[-1], second[-1]) ||
         transitions_differ(first, second);
}

void initial_law(const Subject& subject) {
  const GameTrial trial(subject);
  const Game& game = trial.game;
  fmt::print(
      "        states {}, actions {}{}, features {}{}, layers {}, default horizon {}, {} terminal reward, "
      "{}\n",
      game.states(), game.own_actions(), game.has_illegal_actions() ? " (some illegal)" : " (all legal)",
      game.features_in_layer(), game.whole_measure() ? " (the whole measure)" : "", game.layers(),
      game.horizon() == GMFG_STATIONARY ? "stationary" : std::to_string(game.horizon()),
      game.shape().has_terminal_reward != 0 ? "a" : "no", game.has_model() ? "a model" : "only a simulator");
  std::fflush(stdout);
  game.describe_states();
  game.describe_actions();
  game.cells();
  game.truncations();
  Numbers law(game.states() * GameTrial::lanes), values(game.features_in_layer() * GameTrial::lanes);
  game.initial(trial.batch(0), {law.data(), 1, game.states(), GameTrial::lanes});
  if (game.whole_measure()) return;
  trial.for_places(3000, [&](int time, int state, int action) {
    game.feature_values(trial.batch(time), state, action, values);
  });
}

void try_places(const GameTrial& trial, double most) {
  const Game& game = trial.game;
  trial.for_places(
      most, [&](int time, int state, int action) { trial.outcome(trial.batch(time), 0, state, action); });
  LegalTile legal;
  game.legal(trial.batch(0), legal);
  if (game.horizon() == GMFG_STATIONARY) return;
  Numbers rewards(game.states() * GameTrial::lanes);
  SuccessorLists room;
  std::vector<int32_t> states(rewards.size());
  for (size_t i = 0; i < states.size(); ++i) states[i] = static_cast<int32_t>(i / GameTrial::lanes);
  if (game.has_model())
    game.terminal_rewards(trial.batch(game.horizon()), 0, game.shape().states, rewards.data());
  simulate(game, trial.batch(game.horizon()),
           {game.states(), states.data(), nullptr, nullptr, nullptr, rewards.data()}, room);
}

void rewards_and_rows(const Subject& subject) { try_places(GameTrial(subject), 3e4); }

// What a game notes about itself, as one in Python does on an index that wraps round.
void whole_step(const Subject& subject) {
  const Console console({.tell = [](bool /*is_warning*/, const std::string& text) {
    fmt::print("        note: {}\n", text);
    std::fflush(stdout);
  }});
  const GameTrial trial(subject);
  const Game& game = trial.game;
  if (!game.has_model()) return;
  Numbers rewards(game.states() * game.actions() * GameTrial::lanes);
  SuccessorLists lists;
  game.rewards(trial.batch(0), rewards.data());
  game.list_all_successors(trial.batch(0), lists);
  if (game.horizon() != GMFG_STATIONARY)
    game.terminal_rewards(trial.batch(game.horizon()), 0, game.shape().states, rewards.data());
}

void empty_neighbourhood(const Subject& subject) {
  GameTrial trial(subject);
  trial.empty_neighbourhoods();
  try {
    try_places(trial, 5000);
  } catch (const std::runtime_error& fault) {
    throw std::runtime_error(std::string(fault.what()) +
                             ". A node may have no neighbours, and a state no people, so guard each "
                             "logarithm and division, as in log(near[x] + 1e-20)");
  }
}

void batches(const Subject& subject) {
  const GameTrial trial(subject);
  const Game& game = trial.game;
  Numbers whole(game.states() * game.actions() * GameTrial::lanes);
  if (game.has_model()) game.rewards(trial.batch(0), whole.data());
  LegalTile room;
  const LegalTile* legal = game.legal(trial.batch(0), room);
  size_t lane = 0;
  trial.for_places(2000, [&](int time, int state, int action) {
    lane = (lane + 1) % GameTrial::lanes;
    const Batch batch = trial.batch(time);
    const size_t entry = (action * game.states() + state) * GameTrial::lanes + lane;
    const auto alone = trial.outcome(batch.lane(lane), 0, state, action);
    const bool tile_differs =
        time == 0 && ((legal != nullptr && (legal->mask[entry] == 0) != alone.empty()) ||
                      (game.has_model() && !alone.empty() && differ(whole[entry], alone.at(-1))));
    if (tile_differs || outcomes_differ(trial.outcome(batch, lane, state, action), alone))
      game.fail(batch.lane(lane), state, action, "the result in a batch differs from the result alone");
  });
}

// Gives every other class a slightly different value of one parameter. Where one instance then serves all, it
// must agree with an instance that has this value.
void varying_parameters(const Subject& subject) {
  if (subject.make()->handle().table<gmfg_varying>(GMFG_TABLE_VARYING).numbers == nullptr) return;
  std::vector<std::string> slow;
  for (const gmfg_parameter& parameter : subject.plugin.parameters) {
    const Node* usual = subject.entry.find(parameter.name);
    if (parameter.type != GMFG_TYPE_REAL || usual == nullptr || !usual->is_scalar()) continue;
    const Node other = real_node(*usual, read_real(*usual) == 0 ? 0.01 : 0.99 * read_real(*usual));
    ClassValues values;
    for (size_t lane = 0; lane < GameTrial::lanes; ++lane) values.push_back(lane % 2 == 0 ? *usual : other);
    Subject changed = subject;
    changed.entry.set(parameter.name, other);
    std::optional<GameTrial> mixed, alike;
    try {
      validate_value(other, parameter, subject.registry);
      mixed.emplace(subject, std::vector<ClassValues>{values});
      alike.emplace(changed);
    } catch (const BadInput&) {
      continue;  // the game does not take that value
    }
    if (!mixed->is_one_instance()) slow.emplace_back(parameter.name);
    if (!mixed->is_one_instance() || mixed->game.actions() != alike->game.actions()) continue;
    mixed->for_places(200, [&](int time, int state, int action) {
      const Batch batch = mixed->batch(time);
      if (mixed->game.has_illegal_actions() &&
          mixed->game.slots().action(state, action) != alike->game.slots().action(state, action))
        return;
      const auto own = mixed->outcome(batch, 1, state, action);
      if (!own.empty() && outcomes_differ(own, alike->outcome(batch.lane(1), 0, state, action)))
        mixed->game.fail(batch.lane(1), state, action,
                         fmt::format("the result changes when {} differs between classes", parameter.name));
    });
  }
  if (!slow.empty())
    fmt::print("        without SIMD if they differ between classes: {}\n", join(slow, ", "));
  std::fflush(stdout);
}

void independence(const Subject& subject) {
  const GameTrial trial(subject);
  const Game& game = trial.game;
  Random random(3);
  const auto any_lane = [&](int time) { return trial.batch(time).lane(random.below(GameTrial::lanes)); };
  for (int round = 0; round < 3; ++round) {
    trial.for_places(3000, [&](int time, int state, int action) {
      const Batch here = any_lane(time), elsewhere = any_lane(random.below(trial.steps()));
      auto usual = trial.outcome(here, 0, state, action);
      for (const auto& [flag, what] : {std::pair{GMFG_IGNORES_TIME, "time"},
                                       {GMFG_IGNORES_LABEL, "label"},
                                       {GMFG_IGNORES_NEIGHBOURHOOD, "neighbourhood"}}) {
        Batch moved = here;
        if (flag == GMFG_IGNORES_TIME) moved.time = elsewhere.time;
        if (flag == GMFG_IGNORES_LABEL) moved.labels = elsewhere.labels;
        if (flag == GMFG_IGNORES_NEIGHBOURHOOD) moved.neighbourhood = elsewhere.neighbourhood;
        auto other = trial.outcome(moved, 0, state, action);
        if (usual.empty() != other.empty() && ignores(game.legality_ignores(), flag))
          game.fail(here, state, action,
                    fmt::format("legality is declared independent of the {}, but changes with it", what));
        if (usual.empty() || other.empty()) continue;
        const bool reward = (game.shape().reward_ignores & flag) != 0 && differ(usual[-1], other[-1]);
        if (reward || ((game.shape().transition_ignores & flag) != 0 && transitions_differ(usual, other))) {
          game.fail(here, state, action,
                    fmt::format("the {} is declared independent of the {}, but changes with it",
                                reward ? "reward" : "transition", what));
        }
      }
    });
  }
}

// Six standard errors: a sound simulator fails less than once in ten thousand checks.
void simulator(const Subject& subject) {
  const GameTrial trial(subject);
  const Game& game = trial.game;
  if (!game.has_model() || !game.has_simulator()) return;
  constexpr size_t samples = 20'000;
  Random random(4);
  std::vector<int32_t> states(samples), actions(samples), next(samples);
  std::vector<uint64_t> seeds(samples);
  Numbers rewards(samples);
  trial.for_places(300, [&](int time, int state, int action) {
    const Batch lane = trial.batch(time).lane(random.below(GameTrial::lanes));
    if (!trial.is_legal(lane, state, action)) return;
    std::ranges::fill(states, state);
    std::ranges::fill(actions, action);
    std::ranges::generate(seeds, [&] { return random.bits(); });
    game.step(lane, {samples, states.data(), actions.data(), seeds.data(), next.data(), rewards.data()});
    auto model = trial.outcome(lane, 0, state, action);
    std::map<int, double> seen;
    double error = 0, square = 0;
    for (size_t i = 0; i < samples; ++i) {
      seen[next[i]] += 1.0 / samples;
      model.try_emplace(next[i], 0);
      error += (rewards[i] - model[-1]) / samples;
      square += std::pow(rewards[i] - model[-1], 2) / samples;
    }
    if (std::abs(error) > 6 * std::sqrt(square / samples) && differ(model[-1], model[-1] + error)) {
      game.fail(lane, state, action,
                fmt::format("the simulator's mean reward is {:.6g}, but the model's is {:.6g}",
                            model[-1] + error, model[-1]));
    }
    for (const auto& [successor, probability] : model) {
      const double allowed =
          probability == 0
              ? 0
              : 6 * std::sqrt(std::abs(probability * (1 - probability)) / samples) + 6.0 / samples;
      if (successor < 0 || std::abs(seen[successor] - probability) <= allowed) continue;
      game.fail(
          lane, state, action,
          fmt::format(
              "the simulator reaches state {} with frequency {:.4g}, but the model with probability {:.4g}",
              successor, seen[successor], probability));
    }
    if (game.horizon() == GMFG_STATIONARY) return;
    double modelled = 0;
    Batch end = lane;
    end.time = game.horizon();
    game.terminal_rewards(end, state, 1, &modelled);
    game.step(end, {1, &state, nullptr, nullptr, nullptr, rewards.data()});
    if (differ(modelled, rewards[0]))
      game.fail(end, state, {}, "the simulator's terminal reward differs from the model's");
  });
}

void game_threads(const Subject& subject) {
  const GameTrial trial(subject);
  const Game& game = trial.game;
  std::vector<std::array<int, 3>> places;
  trial.for_places(200, [&](int time, int state, int action) { places.push_back({time, state, action}); });
  require_same_under_threads(places.size(), [&](size_t index) {
    const auto [time, state, action] = places[index];
    const Batch batch = trial.batch(time);
    Numbers numbers(2);
    const uint64_t seed = random_bits(5, index);
    int32_t next = 0;
    SuccessorLists room;
    simulate(game, batch.lane(index % GameTrial::lanes),
             {1, &places[index][1], &places[index][2], &seed, &next, numbers.data()}, room);
    numbers[1] = next;
    for (const auto& entry : trial.outcome(batch, index % GameTrial::lanes, state, action))
      numbers.push_back(entry.second);
    return numbers;
  });
}

}  // namespace

std::vector<Check> game_checks() {
  return {{"its declarations, initial law and features are sound", initial_law, true},
          {"each state has a legal action, rewards are finite, and transition rows sum to 1",
           rewards_and_rows, true},
          {"threads change no result", game_threads, true},
          {"batches agree with single calls", batches, true},
          {"all pairs of a step can be asked for at once", whole_step},
          {"declared independence of time, label and neighbourhood is true", independence},
          {"the simulator agrees with the model, if it has both", simulator},
          {"parameters that are declared as varying give the same results", varying_parameters},
          {"it bears an empty neighbourhood", empty_neighbourhood}};
}

}  // namespace gmfg::core
