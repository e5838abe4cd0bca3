// From a population to its neighbourhood: the game's features, passed through the graphon.
#pragma once

#include <gmfg/learner.hpp>

#include "engine/classes.hpp"
#include "engine/executor.hpp"
#include "engine/features.hpp"

namespace gmfg::core {

class Coupling {
 public:
  Coupling(const Game& game, const Instance& graphon, const Classes& classes, const Sizes& sizes,
           const Executor& executor);

  const Features& features() const { return features_; }

  // In two steps, for a sweep that has a tile in its cache: the tile's own features go into
  // `neighbourhood`, and when all blocks are done, the graphon mixes them in place.
  void measure(const Place& at, FieldView population, FieldView policy, Output neighbourhood);
  void mix(size_t worker, int time, Output neighbourhood);
  void mix_all(Output neighbourhood);

  void neighbourhood(FieldView population, FieldView policy, Output out);
  void range(Output least, Output greatest);

 private:
  void mix_rows(size_t worker, int time, Output rows);
  // About the nanoseconds that a product takes for one number.
  double cost_of_class() const;

  const Instance& graphon_;
  Sizes sizes_;
  const Executor& executor_;
  Features features_;
  TileScratch tiles_;
  std::vector<Numbers> unmixed_;  // for each worker
};

}  // namespace gmfg::core
