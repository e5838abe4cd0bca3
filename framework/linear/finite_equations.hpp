// The equilibrium equations of a game with finite actions, whose response is a soft one.
#pragma once

#include "answer/answer.hpp"
#include "engine/equations.hpp"
#include "linear/direct_solver.hpp"

namespace gmfg::core {

class FiniteEquations : public EquilibriumEquations {
 public:
  // They share the sweeps and the solver, and count on nobody else using those between a residual and its
  // products.
  FiniteEquations(Engine& engine, TangentSweeps& sweeps, DirectSolver& solver, const Answer& start,
                  double reward_scale);

  const Numbers& start() const { return start_; }
  // See gmfg_equations.
  static double own_damping(const Engine& engine, double reward_scale);

  void residual(Input neighbourhood, double damping, Output out) override;
  void product(Input direction, Output out) override;
  void transposed_product(Input weights, Output out) override;
  // See DirectSolver::factor.
  int factor(Input diagonal);

  // Of the last residual.
  const Answer& response() const;

 private:
  void respond_by_operator();
  void linearise();
  void change_of_softmax(const Place& at, Tile<const double> change_of_q, Tile<double> change);
  void change_of_operator(const Place& at, Tile<const double> change_of_q, Tile<double> change);
  PolicySlope policy_slope();
  double shrinkage() const { return own_damping_ / (own_damping_ + damping_); }

  Engine& engine_;
  TangentSweeps& sweeps_;
  DirectSolver& solver_;
  double reward_scale_, own_damping_;
  Numbers start_;

  // The point of the last residual. Its neighbourhood is empty until one has succeeded.
  Numbers neighbourhood_;
  double damping_ = 0, restart_ = 0;
  Answer response_;
  Field values_, first_values_;  // a stationary search for the values begins at the last ones
  Field shown_q_, best_;         // what the operator saw, and the policy that attains the values
  bool is_linearised_ = false;

  Field change_;
  TileScratch room_;
};

}  // namespace gmfg::core
