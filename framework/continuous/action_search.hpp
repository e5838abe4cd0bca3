// The action values of one window, and the search for their maxima.
#pragma once

#include "continuous/choices.hpp"

namespace gmfg::core {

class ActionSearch {
 public:
  // `later` holds the values of the cells one step on. It is read at each call.
  ActionSearch(const WindowCalls& calls, const double* later);

  const WindowCalls& calls() const { return calls_; }
  const Window& window() const { return calls_.window; }
  const ActionBounds& bounds() const { return bounds_; }
  // The sum over the dimensions of the squared moves, each as a share of its bounds if those are finite.
  double squared_distance(size_t cell, const double* first, const double* second) const;

  // Q less the cell's baseline, which keeps more digits of the differences. The planner's agents pay tolls.
  Numbers advantages(const Agents& agents) const;
  double baseline(size_t cell) const { return discount_ * later_[cell]; }

  // A value counts as at least so large, for one near 0 may be the difference of larger terms.
  double least_value() const { return 1e-2 * calls_.engine.known_reward_scale.value_or(0) + 1e-300; }

  struct Ascent {
    // Half the damping times the squared distance from an anchor, which each agent has, is taken off its Q.
    double damping = 0;
    std::span<const double> anchors{};  // [agent][dimension]
    bool rough = false;                 // see LineSearch
    size_t first_dimension = 0;         // the earlier ones stay as they are
  };
  // Moves each agent's action to the nearest maximum, and returns the advantages there, less the damping's
  // term.
  //
  // The later dimensions are maximised anew at each point of an earlier one, so a kink may run in any
  // direction. `curvatures` receives the second derivatives along those paths, [agent][dimension].
  Numbers climb(Agents& agents, const Ascent& ascent, Numbers* curvatures = nullptr) const;

  // The same search with a parabola in each dimension for the values one step on. It passes through those at
  // one agent of each cell, and this share of the bounds to either side.
  ActionSearch smoothed(const Agents& agents, double width) const;

  // The points of a grid over the bounds that are higher than those beside them, with their advantages as the
  // weights: the highest few of each cell, in a row.
  Choices peaks() const;
  const Levels& grid() const { return grid_; }

 private:
  Numbers damped_advantages(const Agents& agents, const Ascent& ascent) const;

  const WindowCalls& calls_;
  ActionBounds bounds_;
  const double* later_;
  double discount_;
  size_t states_, dimensions_;
  Levels grid_;
  struct Parabola {
    double centre, slope, curvature;
  };
  std::vector<Parabola> parabolas_;  // [cell][dimension], if it is smoothed
};

}  // namespace gmfg::core
