#include "play/play.hpp"

#include <fmt/core.h>

#include "parallel/streams.hpp"
#include "play/deviation.hpp"
#include "play/empty_neighbourhoods.hpp"
#include "play/replay.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

constexpr double ignored_tail = 1e-6;      // of a stationary return
constexpr double replay_budget = 3e8;      // players' steps, over all replays
constexpr size_t most_examined = 20;       // episodes, for rewards that jump in an empty neighbourhood
constexpr double noticeable_share = 0.01;  // of the mean return

int steps_of(const Sizes& sizes) {
  if (!sizes.stationary()) return sizes.horizon;
  return static_cast<int>(std::clamp(std::ceil(std::log(ignored_tail) / std::log(sizes.discount)), 1.0, 2e9));
}

struct Slot {
  Episode episode;
  std::vector<Replay::Deviation> deviations;
};

class Tournament {
 public:
  Tournament(const Rules& rules, const Executor& executor, uint64_t seed, Console& console)
      : rules_(rules), executor_(executor), seed_(seed), console_(console), workspaces_(executor.workers()) {
    const auto n = static_cast<double>(rules.players.size());
    const double episode_bytes = 8 * (rules.steps + 2.0) * (n + static_cast<double>(rules.slice()));
    const double slots = std::clamp(8e6 / episode_bytes, static_cast<double>(executor.workers()), 1024.0);
    require_memory(
        (slots + 1) * episode_bytes + 4 * n * rules.steps * static_cast<double>(rules.game.states()),
        fmt::format("{} players over {} steps", n, rules.steps));
    slots_.resize(static_cast<size_t>(slots));
  }

  // Plays episodes side by side, calling study(worker, slot, key) on each, and then fold(slot) in order.
  template <class Study, class Fold>
  void run(size_t episodes, Stream stream, const Study& study, const Fold& fold) {
    const Stopwatch clock;
    for (size_t first = 0; first < episodes; first += slots_.size()) {
      const size_t count = std::min(slots_.size(), episodes - first);
      executor_.for_each(count, 30.0 * rules_.steps * static_cast<double>(rules_.players.size()),
                         [&](size_t worker, size_t index) {
                           const uint64_t key =
                               stream_key(seed_, stream, rules_.players.size(), first + index);
                           slots_[index].episode.play(rules_, key, workspaces_[worker]);
                           study(worker, slots_[index], key);
                         });
      for (size_t index = 0; index < count; ++index) fold(slots_[index]);
      console_.progress(static_cast<double>(first + count) / static_cast<double>(episodes), clock.seconds(),
                        fmt::format("{} players, {}", rules_.players.size(),
                                    stream == fitting_stream ? "fitting" : "scoring"));
    }
    console_.clear_progress();
  }

 private:
  const Rules& rules_;
  const Executor& executor_;
  uint64_t seed_;
  Console& console_;
  std::vector<Slot> slots_;
  std::vector<SuccessorLists> workspaces_;
};

// Everybody, unless replays would then take far longer than the episodes themselves.
size_t deviators_for(const Rules& rules, size_t episodes) {
  const auto n = static_cast<double>(rules.players.size());
  const bool alone = ignores(rules.game.moves_ignore(), GMFG_IGNORES_NEIGHBOURHOOD);
  size_t links = 0;
  for (const auto& layer : rules.players.influences) links += layer[0].links();
  const double involved = 5 + (alone ? 0 : std::min(n, 3 * static_cast<double>(links) / n));
  return static_cast<size_t>(
      std::min(n, std::max(replay_budget / involved / rules.steps / static_cast<double>(episodes), 16.0)));
}

}  // namespace

PlayResult play(Engine& engine, const Players& players, FieldView policy, FieldView start, size_t episodes,
                uint64_t seed, Console& console) {
  const FlushSubnormals flushing;
  const size_t n = players.size();
  const Rules rules{engine.problem().game(), engine.coupling().features(), players, policy, start,
                    engine.sizes().discount, steps_of(engine.sizes())};
  Tournament tournament(rules, engine.executor(), seed, console);
  PlayResult result{{},
                    {},
                    std::vector<RunningMean>(n),
                    std::vector<RunningMean>(n),
                    episodes,
                    (episodes + 1) / 2,
                    deviators_for(rules, episodes)};

  Numbers felt((rules.steps + size_t{1}) * rules.slice());
  RunningMean from_zeros;
  size_t examined = 0;
  SuccessorLists room;
  tournament.run(
      result.fitting_episodes, fitting_stream, [](size_t /*worker*/, Slot& /*slot*/, uint64_t /*key*/) {},
      [&](const Slot& slot) {
        for (size_t i = 0; i < felt.size(); ++i) felt[i] += slot.episode.neighbourhoods()[i];
        if (examined++ < most_examined) from_zeros.add(return_from_zeros(rules, slot.episode, room));
      });
  for (double& sum : felt) sum /= static_cast<double>(result.fitting_episodes);
  const std::vector<int32_t> deviations = best_responses(rules, engine, felt, seed);

  std::vector<Replay> replays(engine.executor().workers());
  const size_t plan_size = deviations.size() / n;
  const auto score = [&](size_t worker, Slot& slot, uint64_t key) {
    constexpr size_t most_at_once = 256;
    slot.deviations.clear();
    const size_t offset = key % n;  // an even spread from a random place gives all players the same chance
    for (size_t turn = 0; turn < result.deviators; ++turn) {
      const size_t player = (offset + turn * n / result.deviators) % n;
      slot.deviations.push_back({player, std::span(deviations).subspan(player * plan_size, plan_size)});
    }
    for (size_t first = 0; first < result.deviators; first += most_at_once)
      replays[worker].deviate(
          rules, slot.episode,
          std::span(slot.deviations).subspan(first, std::min(most_at_once, result.deviators - first)));
  };
  tournament.run(episodes, scoring_stream, score, [&](const Slot& slot) {
    double returns = 0, gains = 0;
    for (size_t player = 0; player < n; ++player) {
      result.returns[player].add(slot.episode.returns()[player]);
      returns += slot.episode.returns()[player];
    }
    for (const Replay::Deviation& deviation : slot.deviations) {
      const double gain = deviation.total - slot.episode.returns()[deviation.player];
      result.gains[deviation.player].add(gain);
      gains += gain;
    }
    result.mean_return.add(returns / static_cast<double>(n));
    result.mean_gain.add(gains / static_cast<double>(result.deviators));
  });
  if (std::abs(*from_zeros.mean()) > noticeable_share * std::abs(*result.mean_return.mean())) {
    console.warn(
        fmt::format("among {} players, about {:.3g} of the mean return {:.4g} is earned where a feature of "
                    "the neighbourhood is exactly 0, as when no neighbour shares the player's state. The "
                    "reward jumps there, as a guarded logarithm does, so these figures measure that guard. "
                    "Use more players, or a guard near 1 / their number",
                    n, *from_zeros.mean(), *result.mean_return.mean()));
  }
  return result;
}

}  // namespace gmfg::core
