// The equilibrium equations of a game with continuous actions, as gmfg_equations describes them.
#pragma once

#include "continuous/certificate.hpp"
#include "continuous/jacobian.hpp"
#include "engine/equations.hpp"

namespace gmfg::core {

class ContinuousEquations : public EquilibriumEquations {
 public:
  // They start from a certified policy and its population.
  ContinuousEquations(Engine& engine, std::shared_ptr<const Certificate> start, FieldView population);

  // The policy's own neighbourhood. The planner's prices count in a unit that makes them as large as the
  // features.
  Numbers start() const;
  // A neighbourhood counts as at least so large.
  double least_size() const { return std::ranges::max(ranges_.least_sizes()); }
  void residual(Input neighbourhood, double damping, Output out) override;
  void product(Input direction, Output out) override;
  void transposed_product(Input weights, Output out) override;

  // Of the last residual.
  const AllChoices& policy() const { return point_.response.policy; }
  Field population() const { return point_.population.field(); }

 private:
  struct Evaluation {
    Response response;
    CellField population;
    Numbers neighbourhood, image;
  };
  // It climbs from the response that it holds. Values that change by less than this share are right. `step`
  // is the share by which the neighbourhood has moved.
  void evaluate(Evaluation& at, double accuracy, double step);
  // As the game sees it.
  Numbers felt(Input neighbourhood) const;
  void scale_prices(Output neighbourhood, double factor) const;
  void difference(Input direction, Output out);
  // The largest difference, as a share of the larger's size.
  double relative_distance(Input first, Input second) const;
  void require_point() const;
  ResponseJacobian& jacobian();
  // Leaves out the features that felt() holds at their least.
  Numbers effective(Input direction) const;

  Engine& engine_;
  std::shared_ptr<const Certificate> start_;
  FeatureRanges ranges_;
  // Without one, each product runs the passes again.
  std::optional<Dependence> dependence_;
  bool is_dependence_tried_ = false;
  double damping_ = 0, price_unit_ = 1;
  Evaluation point_;

  std::optional<ResponseJacobian> jacobian_;  // at the point
};

}  // namespace gmfg::core
