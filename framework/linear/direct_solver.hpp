// Solves the linearised equilibrium equations of a finite horizon exactly, for few states and classes.
//
// The system is tridiagonal in time. A backward Riccati pass finds how the values of each time change with
// its population, and takes T (D S)^3 steps. A solve is then one pass backward and one forward.
#pragma once

#include "linear/tangent_sweeps.hpp"

namespace gmfg::core {

// Sets the change of the policy from that of Q: linearly, and state by state. It is called concurrently.
using PolicySlope = std::function<void(const Place&, Tile<const double> change_of_q, Tile<double> change)>;

class DirectSolver {
 public:
  // About how many linearised sweeps take as long as factor(); infinite where it cannot serve.
  static double cost(const Engine& engine);

  explicit DirectSolver(Engine& engine);
  DirectSolver(const DirectSolver&) = delete;
  DirectSolver& operator=(const DirectSolver&) = delete;
  ~DirectSolver();

  // Of diag(diagonal) - J. J takes a change of the neighbourhood that agents answer to that of the one which
  // they bring about. Returns the sign of the determinant, or 0 if the factors are of no use.
  int factor(TangentSweeps& sweeps, const PolicySlope& respond, Input diagonal);
  void solve(Input right, Output out) const;

 private:
  struct Step;

  Engine& engine_;
  std::vector<Step> steps_;
};

}  // namespace gmfg::core
