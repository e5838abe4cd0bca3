// The functions from which an estimate is built. A *variable* is a feature of the neighbourhood, the time or
// the label; a *factor* is a curve in one variable; and a *term* is one factor or the product of two.
#pragma once

#include <gmfg/gmfg.hpp>

// The features come first, under their own numbers.
constexpr int32_t time_variable = -1, label_variable = -2;

struct Factor {
  enum Shape : int32_t { one, line, logarithm, reciprocal, hinge, step };

  Shape shape = one;
  int32_t variable = time_variable;
  double parameter = 0;  // the shift of a logarithm or a reciprocal, or the knot of a hinge or a step
  // Far from the data a factor stays constant, so that a chance fit cannot grow without bound.
  double least = -HUGE_VAL, greatest = HUGE_VAL;

  bool has_parameter() const { return shape > line; }
  bool has_shift() const { return shape == logarithm || shape == reciprocal; }

  // Multiplies values[i] by the factor at x[i * stride].
  void multiply(const double* x, size_t stride, gmfg::Output values) const {
    const auto by = [&, low = least, high = greatest](const auto& curve) {
      for (size_t i = 0; i < values.size(); ++i) values[i] *= std::clamp(curve(x[i * stride]), low, high);
    };
    const double c = parameter;
    switch (shape) {
      case one: break;
      case line: return by([](double z) { return z; });
      case logarithm: return by([c](double z) { return gmfg::log(std::max(z, 0.0) + c); });
      case reciprocal: return by([c](double z) { return 1 / (std::max(z, 0.0) + c); });
      case hinge: return by([c](double z) { return std::max(z - c, 0.0); });
      case step: return by([c](double z) { return z > c ? 1.0 : 0.0; });
    }
  }

  // The GMFG_IGNORES_ flag that it rules out.
  uint32_t reads() const {
    if (shape == one) return 0;
    if (variable >= 0) return GMFG_IGNORES_NEIGHBOURHOOD;
    return variable == time_variable ? GMFG_IGNORES_TIME : GMFG_IGNORES_LABEL;
  }
};

using Term = std::array<Factor, 2>;
