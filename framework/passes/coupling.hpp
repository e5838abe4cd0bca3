// From a population to its neighbourhood: the game's features, passed through each layer.
#pragma once

#include <gmfg/learner.hpp>

#include "labels/layers.hpp"
#include "parallel/executor.hpp"
#include "passes/classes.hpp"
#include "passes/features.hpp"

namespace gmfg::core {

class Coupling {
 public:
  Coupling(const Game& game, const Layers& layers, const Classes& classes, const Sizes& sizes,
           const Executor& executor);

  const Features& features() const { return features_; }

  // In two steps, for a sweep that has a tile in its cache: the tile's own features go into
  // `neighbourhood`, and when all blocks are done, the graphon mixes them in place.
  void measure(const Place& at, FieldView population, FieldView policy, Output neighbourhood);
  void mix(size_t worker, int time, Output neighbourhood);
  void mix_all(Output neighbourhood);
  // For each time in turn: arrive(place) for each block, which measures it, and then the mixing. `cost` is
  // about the nanoseconds of one call.
  void step_by_step(double cost, Output neighbourhood, const std::function<void(const Place&)>& arrive);

  // Where the features of a tile go.
  double* place_of(const Place& at, Output neighbourhood) const {
    return &neighbourhood[static_cast<size_t>(at.time) * sizes_.features * sizes_.classes + at.block.first];
  }

  void neighbourhood(FieldView population, FieldView policy, Output out);
  void range(Output least, Output greatest);

 private:
  // Replaces rows of the first layer by those of all layers.
  void mix_rows(size_t worker, int time, Output rows);

  const Layers& layers_;
  Sizes sizes_;
  const Executor& executor_;
  Features features_;
  TileScratch tiles_;
  std::vector<Numbers> unmixed_;  // for each worker
};

}  // namespace gmfg::core
