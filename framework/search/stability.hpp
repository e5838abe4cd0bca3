// Whether an equilibrium draws learners back to it.
#pragma once

#include "answer/answer.hpp"
#include "continuous/equations.hpp"

namespace gmfg::core {

// The mean over times and classes of the summed differences in the features, as a share of the widest range
// that a feature has.
class NeighbourhoodDistance {
 public:
  explicit NeighbourhoodDistance(Engine& engine);
  double operator()(Input first, Input second) const;

 private:
  std::vector<double> weights_;  // of each class
  size_t felt_;  // the entries that count: without a terminal reward, nobody feels the last time
};

// Under the best-response dynamic, as docs/study.md states it.
bool is_stable(Engine& engine, Input neighbourhood, uint64_t seed,
               const ContinuousEquations* equations = nullptr);

}  // namespace gmfg::core
