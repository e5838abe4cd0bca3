// The equilibrium equations of a game with continuous actions, as gmfg_equations describes them.
#pragma once

#include "continuous/certificate.hpp"

namespace gmfg::core {

class EquilibriumEquations {
 public:
  // They start from a certified policy and its population.
  EquilibriumEquations(Engine& engine, std::shared_ptr<const Certificate> start, FieldView population);

  void residual(Input neighbourhood, double damping, Output out);
  void product(Input direction, Output out);

  // Of the last residual.
  const Response& response() const { return point_.response; }
  const Field& population() const { return point_.population; }

 private:
  struct Evaluation {
    Response response;
    Field population;
    Numbers neighbourhood, image;
  };
  // It climbs from the response that it holds.
  void evaluate(Evaluation& at);

  Engine& engine_;
  std::shared_ptr<const Certificate> start_;
  Numbers least_;  // 0 for a feature that is never negative, and otherwise minus infinity
  double damping_ = 0;
  Evaluation point_, trial_;
};

}  // namespace gmfg::core
