// An episode again, with one player deviating. That changes what others feel, hence what they do, hence what
// the deviator feels. A replay is exact, yet steps only those players whom the difference has reached.
#pragma once

#include "play/episode.hpp"

namespace gmfg::core {

class Replay {
 public:
  struct Deviation {
    size_t player;
    std::span<const int32_t> actions;  // [step][state]
    double total = 0;                  // receives the player's return
  };

  // Each deviation has a replay of its own, but they share their calls of the game.
  void deviate(const Rules& rules, const Episode& episode, std::span<Deviation> deviations);

 private:
  struct Agent {
    size_t player;
    int32_t state, action;
  };
  using Involved = std::vector<Agent>;  // in one replay, the deviator first

  void act(const Rules& rules, const Episode& episode, int step, const Deviation& deviation,
           Involved& involved);
  size_t involve(Involved& involved, const Agent& agent);
  void feel_differences(const Rules& rules, const Episode& episode, int step, Involved& involved);
  void step_waiting(const Rules& rules, const Episode& episode, int step);

  std::vector<Involved> replays_;
  std::vector<size_t> place_of_;                        // among the involved, plus 1; 0 for the rest
  std::vector<std::pair<size_t, double>> differences_;  // in one player's features
  std::vector<Agent> waiting_;                          // for their step, from several replays
  Numbers changes_;                                     // of their neighbourhoods: [waiting][K]
  std::vector<size_t> classes_;
  Numbers neighbourhoods_, labels_, rewards_;
  std::vector<int32_t> states_, actions_, next_states_;
  std::vector<uint64_t> seeds_;
  SuccessorLists room_;
};

}  // namespace gmfg::core
