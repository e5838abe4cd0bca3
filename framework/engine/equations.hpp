// An equilibrium as the root of a map from neighbourhoods to neighbourhoods: see gmfg_equations.
#pragma once

#include <gmfg/field.hpp>

namespace gmfg::core {

class EquilibriumEquations {
 public:
  virtual ~EquilibriumEquations() = default;

  virtual void residual(Input neighbourhood, double damping, Output out) = 0;
  // Both at the last residual.
  virtual void product(Input direction, Output out) = 0;
  virtual void transposed_product(Input weights, Output out) = 0;
};

}  // namespace gmfg::core
