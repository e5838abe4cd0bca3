// A learned policy in the game of n players: how well it does, and how much one player gains by deviating.
#pragma once

#include <cmath>

#include "play/players.hpp"
#include "results/solution.hpp"

namespace gmfg::core {

// A running mean and its standard error (Welford, 1962).
class RunningMean {
 public:
  void add(double sample) {
    const double surprise = sample - mean_;
    mean_ += surprise / ++count_;
    squares_ += surprise * (sample - mean_);
  }
  std::optional<double> mean() const { return count_ > 0 ? std::optional(mean_) : std::nullopt; }
  std::optional<double> error() const {
    return count_ > 1 ? std::optional(std::sqrt(squares_ / (count_ - 1) / count_)) : std::nullopt;
  }

 private:
  double count_ = 0, mean_ = 0, squares_ = 0;
};

struct PlayResult {
  RunningMean mean_return, mean_gain;
  std::vector<RunningMean> returns, gains;                   // for each player
  size_t episodes = 0, fitting_episodes = 0, deviators = 0;  // the last: in each episode
};

// `start` is the population whose time 0 gives the first states.
PlayResult play(Engine& engine, const Players& players, FieldView policy, FieldView start, size_t episodes,
                uint64_t seed, Console& console);

}  // namespace gmfg::core
