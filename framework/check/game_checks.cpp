#include <fmt/core.h>

#include <cmath>
#include <map>

#include "check/check.hpp"
#include "engine/features.hpp"
#include "engine/simulator.hpp"

namespace gmfg::core {
namespace {

// A game, with labels and possible neighbourhoods to try it on: those of random populations, from spread
// out to nearly a single point, at degrees from nearly 0 to 1.
class Trial {
  std::unique_ptr<Instance> instance_;

 public:
  static constexpr size_t lanes = 19;
  const Game game;

  explicit Trial(const Subject& subject)
      : instance_(subject.make()), game(*instance_, {}), near_(game.features() * lanes) {
    const Features features(game);
    const SparseMatrix& table = features.of_agent(true);
    Random random(1);
    for (size_t lane = 0; lane < lanes; ++lane) {
      labels_.push_back((static_cast<double>(lane) + 0.5) / lanes);
      std::vector<double> masses(table.rows());
      for (double& mass : masses) mass = std::pow(random.uniform(), 1 + lane % 4 * 10) + 1e-9;
      const double degree = lane % 2 == 0 ? 1 : std::pow(random.uniform(), 3),
                   total = std::accumulate(masses.begin(), masses.end(), 0.0);
      for (size_t row = 0; row < table.rows(); ++row) {
        for (size_t entry = table.starts[row]; entry < table.starts[row + 1]; ++entry)
          near_[table.columns[entry] * lanes + lane] += degree * masses[row] / total * table.values[entry];
      }
    }
  }

  Batch batch(int time) const {
    return {{sizeof(gmfg_batch), time, lanes, labels_.data(), near_.data(), lanes}, 0};
  }

  // Calls visit(time, state, action) on all of them, or on a sample of about `most` if there are more.
  template <class Visit>
  void for_places(double most, const Visit& visit) const {
    const auto states = static_cast<int>(game.states()), actions = static_cast<int>(game.actions());
    const auto total = static_cast<int64_t>(std::min(1e18, 1.0 * game.horizon() * states * actions));
    Random random(2);
    for (int64_t i = 0; i < std::min(total, static_cast<int64_t>(most)); ++i) {
      const int64_t place =
          static_cast<double>(total) <= most ? i : static_cast<int64_t>(random.bits() % total);
      visit(static_cast<int>(place / actions / states), static_cast<int>(place / actions % states),
            static_cast<int>(place % actions));
    }
  }

  // For one lane: the reward under the key -1, and the probability of each successor. Without a model, one
  // sampled step stands for them.
  std::map<int, double> outcome(const Batch& batch, size_t lane, int state, int action) const {
    Numbers rewards(batch.count);
    std::map<int, double> result;
    if (game.has_model()) {
      SuccessorLists lists;
      game.rewards(batch, {state, 1, action, 1}, rewards.data());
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

 private:
  Numbers near_, labels_;
};

bool transitions_differ(std::map<int, double> first, std::map<int, double> second) {
  const auto disagrees = [&](const auto& entry) {
    return entry.first >= 0 && differ(first[entry.first], second[entry.first]);
  };
  return std::ranges::any_of(first, disagrees) || std::ranges::any_of(second, disagrees);
}

void initial_law(const Subject& subject) {
  const Trial trial(subject);
  const Game& game = trial.game;
  fmt::print("        states {}, actions {}, features {}{}, default horizon {}, {} terminal reward, {}\n",
             game.states(), game.actions(), game.features(),
             game.whole_measure() ? " (the whole measure)" : "", game.horizon(),
             game.shape().has_terminal_reward != 0 ? "a" : "no",
             game.has_model() ? "a model" : "only a simulator");
  std::fflush(stdout);
  trial.game.describe_states();
  trial.game.describe_actions();
  Numbers law(trial.game.states() * Trial::lanes);
  trial.game.initial(trial.batch(0), {law.data(), 1, trial.game.states(), Trial::lanes});
}

void rewards_and_rows(const Subject& subject) {
  const Trial trial(subject);
  const Game& game = trial.game;
  trial.for_places(
      3e4, [&](int time, int state, int action) { trial.outcome(trial.batch(time), 0, state, action); });
  Numbers rewards(game.states() * Trial::lanes);
  SuccessorLists room;
  std::vector<int32_t> states(rewards.size());
  for (size_t i = 0; i < states.size(); ++i) states[i] = static_cast<int32_t>(i / Trial::lanes);
  if (game.has_model())
    game.terminal_rewards(trial.batch(game.horizon()), 0, game.shape().states, rewards.data());
  simulate(game, trial.batch(game.horizon()),
           {game.states(), states.data(), nullptr, nullptr, nullptr, rewards.data()}, room);
}

void batches(const Subject& subject) {
  const Trial trial(subject);
  const Game& game = trial.game;
  Numbers whole(game.states() * game.actions() * Trial::lanes);
  if (game.has_model())
    game.rewards(trial.batch(0), {0, game.shape().states, 0, game.shape().actions}, whole.data());
  size_t lane = 0;
  trial.for_places(2000, [&](int time, int state, int action) {
    lane = (lane + 1) % Trial::lanes;
    const Batch batch = trial.batch(time);
    auto together = trial.outcome(batch, lane, state, action),
         alone = trial.outcome(batch.lane(lane), 0, state, action);
    const double in_tile = game.has_model() && time == 0
                               ? whole[(action * game.states() + state) * Trial::lanes + lane]
                               : alone[-1];
    if (differ(together[-1], alone[-1]) || differ(in_tile, alone[-1]) ||
        transitions_differ(together, alone)) {
      game.fail(batch.lane(lane), state, action, "the result in a batch differs from the result alone");
    }
  });
}

void independence(const Subject& subject) {
  const Trial trial(subject);
  const Game& game = trial.game;
  Random random(3);
  const auto any_lane = [&](int time) { return trial.batch(time).lane(random.below(Trial::lanes)); };
  for (int round = 0; round < 3; ++round) {
    trial.for_places(3000, [&](int time, int state, int action) {
      const Batch here = any_lane(time), elsewhere = any_lane(random.below(game.horizon()));
      auto usual = trial.outcome(here, 0, state, action);
      for (const auto& [flag, what] : {std::pair{GMFG_IGNORES_TIME, "time"},
                                       {GMFG_IGNORES_LABEL, "label"},
                                       {GMFG_IGNORES_NEIGHBOURHOOD, "neighbourhood"}}) {
        Batch moved = here;
        if (flag == GMFG_IGNORES_TIME) moved.time = elsewhere.time;
        if (flag == GMFG_IGNORES_LABEL) moved.labels = elsewhere.labels;
        if (flag == GMFG_IGNORES_NEIGHBOURHOOD) moved.neighbourhood = elsewhere.neighbourhood;
        auto other = trial.outcome(moved, 0, state, action);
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
  const Trial trial(subject);
  const Game& game = trial.game;
  if (!game.has_model() || !game.has_simulator()) return;
  constexpr size_t samples = 20'000;
  Random random(4);
  std::vector<int32_t> states(samples), actions(samples), next(samples);
  std::vector<uint64_t> seeds(samples);
  Numbers rewards(samples);
  trial.for_places(300, [&](int time, int state, int action) {
    const Batch lane = trial.batch(time).lane(random.below(Trial::lanes));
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
    double modelled = 0;
    Batch end = lane;
    end.time = game.horizon();
    game.terminal_rewards(end, state, 1, &modelled);
    game.step(end, {1, &state, nullptr, nullptr, nullptr, rewards.data()});
    if (differ(modelled, rewards[0]))
      game.fail(end, state, {}, "the simulator's terminal reward differs from the model's");
  });
}

void threads(const Subject& subject) {
  const Trial trial(subject);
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
    simulate(game, batch.lane(index % Trial::lanes),
             {1, &places[index][1], &places[index][2], &seed, &next, numbers.data()}, room);
    numbers[1] = next;
    for (const auto& entry : trial.outcome(batch, index % Trial::lanes, state, action))
      numbers.push_back(entry.second);
    return numbers;
  });
}

}  // namespace

std::vector<Check> game_checks() {
  return {{"the initial law and the features are sound", initial_law},
          {"rewards are finite and transition rows sum to 1", rewards_and_rows},
          {"batches agree with single calls", batches},
          {"declared independence of time, label and neighbourhood is true", independence},
          {"the simulator agrees with the model, if it has both", simulator},
          {"threads change no result", threads}};
}

}  // namespace gmfg::core
