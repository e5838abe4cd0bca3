// The nearest maximum of a function of one variable, which may have kinks and jumps. The caller evaluates the
// function, so many searches can share its calls.
#pragma once

#include <algorithm>
#include <cmath>

namespace gmfg::core {

class LineSearch {
 public:
  // Five even points show a slope, a curvature and one kink between them.
  static constexpr size_t most_probes = 5;

  struct Manner {
    // It may end after a step that gained about what it promised. That leaves an error of the square of the
    // step.
    bool rough = false;
    // The last probe is the maximum itself, even where its value is known without one.
    bool ends_on_probe = false;
  };

  LineSearch(double start, double low, double high, Manner manner);

  // The points whose values it needs next; none once it is done.
  size_t probes() const { return probes_; }
  double probe(size_t index) const {
    if (probes_ == 1) return best_;
    return index == 0 && is_at_low() ? low_
           : index == 4 && is_at_high()
               ? high_
               : std::clamp(centre_ + (static_cast<double>(index) - 2) * spacing_, low_, high_);
  }
  void advance(const double* values);

  // The function still rose where numbers lose their meaning.
  bool is_unbounded() const { return std::abs(centre_) > furthest && std::isinf(high_ - low_); }
  double best() const { return best_; }
  double value() const { return value_; }
  // The second derivative at the maximum; 0 if that lies on a bound, a kink or a jump.
  double curvature() const { return curvature_; }
  // Of the probes around this point.
  static double spacing_at(double x, double low, double high) {
    return relative_spacing * std::min(high - low, std::max(std::abs(x), 1.0));
  }

 private:
  // Of the action's scale. Rounding then moves a smooth maximum by about 1e-10, and the third derivative by
  // less.
  static constexpr double relative_spacing = 4e-6;
  static constexpr double furthest = 1e12;

  // The parabola on which the maximum is approached from one side. Without a slope, it is only known to lie
  // beyond it.
  struct Side {
    double at = NAN, value = NAN, slope = NAN, curvature = NAN;

    bool is_known() const { return !std::isnan(at); }
    double value_at(double x) const { return value + (x - at) * (slope + (x - at) * curvature / 2); }
    double slope_at(double x) const { return slope + (x - at) * curvature; }
    double summit() const { return curvature < 0 ? at - slope / curvature : std::copysign(HUGE_VAL, slope); }
  };

  bool is_at_low() const { return centre_ <= low_ + 2 * spacing_; }
  bool is_at_high() const { return centre_ >= high_ - 2 * spacing_; }
  void centre_on(double x);
  // A value of NaN must still be asked for.
  void finish(double x, double value, double curvature = 0);
  void take_five(const double* values);
  bool needs_finer_probes(const double* values, size_t top) const;
  void refine(size_t top);
  void take_one(double value);
  // Towards the summit that the probes show, if it is finite.
  void move_on(Side side, bool rises, double summit);
  double between_sides() const;

  double low_, high_, centre_ = 0, spacing_ = 0;
  double fineness_ = 1;  // of the spacing, as a share of the usual one
  double best_ = 0, value_ = NAN, curvature_ = 0;
  double first_value_ = NAN, promise_ = NAN;     // the latter for a rough step
  double highest_at_ = 0, highest_ = -HUGE_VAL;  // of all probes
  double reach_ = 0;                             // of the next step, while one side is open
  double last_move_ = HUGE_VAL, earlier_move_ = HUGE_VAL;
  Side left_, right_;
  size_t probes_ = most_probes;
  Manner manner_;
};

}  // namespace gmfg::core
