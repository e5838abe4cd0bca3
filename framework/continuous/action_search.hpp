// The action values of one tile, and the search for their maxima.
#pragma once

#include "continuous/mixture.hpp"

namespace gmfg::core {

class ActionSearch {
 public:
  // `later` holds the values one step on, as a tile [S][width]. It is read at each call.
  ActionSearch(const Engine& engine, const Place& at, Input neighbourhood, const double* later);

  const AgentCalls& calls() const { return calls_; }
  const ActionBounds& bounds() const { return bounds_; }
  // The length against which a move in one dimension counts: that of the bounds, or 1 if they are infinite.
  double length(size_t column, size_t dimension) const;
  // The sum over the dimensions of the squared moves.
  double squared_distance(size_t column, const double* first, const double* second) const;

  // Q less discount * later[its own state], which keeps more digits of the differences.
  Numbers advantages(const Agents& agents) const;
  double baseline(size_t column) const { return discount_ * later_[column]; }

  // Half the damping times the squared distance from an anchor, which each agent has, is taken off its Q.
  struct Pull {
    double damping = 0;
    std::vector<double> anchors{};  // [agent][dimension]
  };
  // Moves each agent's action to the nearest maximum, and returns the advantages there, less the pull.
  Numbers climb(Agents& agents, const Pull& pull) const { return climb_from(0, agents, pull); }

  // The points of a grid over the bounds that are higher than those beside them: the highest few of each
  // column, column by column.
  Agents peaks() const;
  const Levels& grid() const { return grid_; }

 private:
  // The later dimensions are maximised anew at each point of this one, so a kink may run in any direction.
  Numbers climb_from(size_t dimension, Agents& agents, const Pull& pull) const;

  AgentCalls calls_;
  ActionBounds bounds_;
  const double* later_;
  double discount_;
  size_t width_, dimensions_;
  Levels grid_;
};

}  // namespace gmfg::core
