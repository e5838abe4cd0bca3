// The rewards and transitions of one tile, as the means of simulated steps.
#pragma once

#include "engine/engine.hpp"

namespace gmfg::core {

class SampledTile {
 public:
  struct Request {
    Place at;
    Input neighbourhood;
    std::span<const int64_t> draws;  // of each pair; at the horizon, of each state
    uint64_t key;
    // The actions of a state get the same random numbers, so that their difference is known better than each.
    bool compares_actions = false;
  };

  // Returns the number of steps.
  int64_t sample(const Engine& engine, const Request& request);

  const Numbers& rewards() const { return rewards_; }
  // q = reward + discount * E later
  void action_values(Input later, double discount, Numbers& q) const;
  // next += the law after one step
  void push(const double* masses, double* next) const;

 private:
  // From a pair in a lane to a state in that lane.
  struct Move {
    size_t from, to;
    double probability;
  };

  Numbers rewards_;
  std::vector<Move> moves_;
};

}  // namespace gmfg::core
