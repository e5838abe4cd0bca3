// How large the features of a neighbourhood count as, for tolerances and finite differences.
#pragma once

#include "continuous/window.hpp"
#include "engine/dependence.hpp"

namespace gmfg::core {

// What a run's equations need to know of the features once.
class FeatureRanges {
 public:
  explicit FeatureRanges(Engine& engine);

  // 0 for an entry that is never negative, and otherwise minus infinity.
  const Numbers& least() const { return least_; }
  // Of each feature. One that takes both signs may cancel to nearly 0, and is then known only up to a share
  // of its range.
  const Numbers& least_sizes() const { return least_sizes_; }
  // Which states seem to read which features, unless that takes more colours than these.
  std::optional<Dependence> dependence(size_t most_colours) const;

 private:
  Engine& engine_;
  Numbers low_, high_;  // empty if the game has no levels
  Numbers least_, least_sizes_;
};

class FeatureSteps {
 public:
  FeatureSteps(const Sizes& sizes, const FeatureRanges& ranges, Input neighbourhood);
  // This multiple of a step.
  FeatureStep of(const Window& window, size_t feature, double multiple = 1) const;

 private:
  Sizes sizes_;
  Input neighbourhood_;
  Numbers largest_;  // of each feature
};

}  // namespace gmfg::core
