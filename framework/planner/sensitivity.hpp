// What the neighbourhood z is worth to the agents of one tile: the derivatives in z of
//
//   F(z) = sum over pairs of mass * (reward(z) + discount * P(z) later values).
//
// Tolls must be right to more digits than a Newton step, so these come from three points along each feature.
#pragma once

#include "linear/linear_model.hpp"

namespace gmfg::core {

class Sensitivity {
 public:
  struct Point {
    Place at;
    Input neighbourhood;
    Tile<const double> masses;  // of the legal pairs, or at the horizon of the states
    const double* later_values;
  };

  // Sets gradient[K][width], and the second derivatives unless that is null.
  void take(const Game& game, const LinearModel& model, const Point& point, double* gradient,
            LaneMatrix* hessian);

 private:
  enum Part { rewards, transitions };
  // For each state and lane, along the feature of one colour that the state reads.
  struct Along {
    Numbers slope, curvature, noise;
  };

  // False if the dependence proves incomplete.
  bool take_part(const Dependence& dependence, double* gradient, LaneMatrix* hessian);
  void along(const Dependence::Colour& colour, double floor, Along& out);
  void add_crossings(const Dependence& dependence, LaneMatrix& hessian);
  bool explains_all(const Numbers& gradient);
  // One part of F for each state and lane, at the moved neighbourhood. It leaves the moves in steps_.
  void evaluate(Numbers& sums);
  void move(const Dependence::Colour& colour, double factor, double floor);

  const Game* game_ = nullptr;
  Point point_{};
  Part part_ = rewards;
  FiniteDifference stencil_;
  SuccessorLists lists_;
  Numbers terms_, sizes_, steps_, base_, near_, far_, own_gradient_, entry_;
  Along fine_, coarse_;
};

}  // namespace gmfg::core
