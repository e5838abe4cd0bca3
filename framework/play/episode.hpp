// One episode of the n-player game.
#pragma once

#include "play/players.hpp"

namespace gmfg::core {

// What all episodes of a play share.
struct Rules {
  const Game& game;
  const Features& features;
  const Players& players;
  FieldView policy, start;  // `start` holds the law of the first states at time 0
  double discount;
  int steps;  // a stationary game is cut off where the rest no longer counts

  bool stationary() const { return game.horizon() == GMFG_STATIONARY; }
  int game_time(int step) const { return stationary() ? 0 : step; }
  int last_step() const { return stationary() ? steps - 1 : steps; }
  size_t slice() const { return game.features() * players.size(); }
};

class Episode {
 public:
  // Everybody follows the policy.
  void play(const Rules& rules, uint64_t key, SuccessorLists& room);

  const Numbers& returns() const { return returns_; }
  const Numbers& neighbourhoods() const { return neighbourhoods_; }  // [steps + 1][K][n]
  const std::vector<int32_t>& states() const { return states_; }
  const std::vector<int32_t>& actions() const { return actions_; }

 private:
  friend class Replay;
  enum Use : uint64_t { for_start, for_action, for_step };

  // Each player has random numbers of its own for each step, which a replay meets again.
  uint64_t bits(const Rules& rules, Use use, int step, size_t player) const {
    return random_bits(key_, (3 * static_cast<uint64_t>(step) + use) * rules.players.size() + player);
  }
  int32_t action(const Rules& rules, int step, size_t player, int32_t state) const;

  uint64_t key_ = 0;
  std::vector<int32_t> states_, actions_;  // [steps + 1][n]
  Numbers neighbourhoods_, returns_, rewards_;
  std::vector<uint64_t> seeds_;
};

}  // namespace gmfg::core
