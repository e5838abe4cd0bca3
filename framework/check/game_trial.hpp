// A game, with labels and possible neighbourhoods to try it on: those of random populations, from spread out
// to nearly a single point, at degrees from nearly 0 to 1.
#pragma once

#include <gmfg/random.hpp>
#include <map>

#include "check/check.hpp"
#include "game/game.hpp"

namespace gmfg::core {

class GameTrial {
  Division classes_;
  GameInstances instances_;

 public:
  static constexpr size_t lanes = 19;
  // For one lane: the probability of each successor, and the reward under the key -1. Empty for an illegal
  // action.
  using Outcome = std::map<int, double>;

  const Game game;

  explicit GameTrial(const Subject& subject, const std::vector<ClassValues>& varying = {});

  bool is_one_instance() const { return !instances_.own_numbers().empty(); }
  int steps() const { return std::max(game.horizon(), 1); }
  Batch batch(int time) const { return {time, classes_.labels, near_.data(), lanes}; }
  // Leaves nobody in sight, except in a layer with a default of the game's own, where all stand in one state.
  void empty_neighbourhoods();

  // Calls visit(time, state, action) on all of them, or on a sample of about `most` if there are more. A slow
  // game gets a smaller sample, so that it is not taken for one that hangs.
  template <class Visit>
  void for_places(double most, const Visit& visit) const {
    const auto states = static_cast<int>(game.states()), actions = static_cast<int>(game.actions());
    const auto total = static_cast<int64_t>(std::min(1e18, 1.0 * steps() * states * actions));
    constexpr double enough_seconds = 2;
    const Stopwatch clock;
    Random random(2);
    for (int64_t i = 0; i < std::min(total, static_cast<int64_t>(most)) && clock.seconds() < enough_seconds;
         ++i) {
      // Steps of a large prime reach every place, and spread an unfinished round over all of them.
      const int64_t place = static_cast<double>(total) <= most ? i * 1'000'003 % total
                                                               : static_cast<int64_t>(random.bits() % total);
      visit(static_cast<int>(place / actions / states), static_cast<int>(place / actions % states),
            static_cast<int>(place % actions));
    }
  }

  bool is_legal(const Batch& lane, int state, int action) const;
  // It asks for the whole batch, if the action is legal in all of it. Without a model, one sampled step
  // stands for the successors.
  Outcome outcome(const Batch& batch, size_t lane, int state, int action) const;

 private:
  void add_agents(size_t layer, size_t lane, size_t pair, double mass);

  const Plugin& plugin_;
  Numbers near_;
};

}  // namespace gmfg::core
