// What a learner publishes in one iteration. One pass stores it, checks it, and sums how far it has moved.
#pragma once

#include "answer/answer.hpp"

namespace gmfg::core {

class Publication {
 public:
  explicit Publication(const Engine& engine);

  // Starts the next iteration.
  void reset();
  // Both throw, with the place, for what is no distribution.
  void store_policy(const Block& block, int time, const double* tile, FieldSpan<double> policy);
  void store_population(FieldView fresh, FieldSpan<double> population);
  // Comes before each publication of the population, of which an iteration may have one.
  void count_population();
  // For continuous actions, the gap is that between these mean actions.
  void count_policy(FieldView before, FieldView after);

  bool has_whole_policy(const Block& block) const;
  double policy_gap() const;
  double population_gap = 0;

 private:
  const Engine& engine_;
  size_t steps_;
  std::vector<std::atomic<double>> tile_gaps_;  // negative until the tile is published
  bool has_population_ = false;
};

}  // namespace gmfg::core
