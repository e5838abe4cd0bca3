// The nearest maximum of a function of one variable, which may have kinks. The caller evaluates the function,
// so many searches can share its calls.
#pragma once

#include <array>
#include <cmath>

namespace gmfg::core {

class LineSearch {
 public:
  // Five even points show a slope, a curvature and one kink between them.
  static constexpr size_t probes = 5;

  LineSearch(double start, double low, double high);

  bool done() const { return done_; }
  // The function still rose where numbers lose their meaning.
  bool is_unbounded() const { return unbounded_; }
  // The maximum, once it is done.
  double best() const { return best_; }
  double probe(size_t index) const {
    return std::fmin(std::fmax(centre_ + (static_cast<double>(index) - 2) * spacing_, low_), high_);
  }
  // Takes the values at the probes.
  void advance(const double* values);

 private:
  // The parabola on which the maximum is approached from one side. Without a slope, it is only known to lie
  // beyond it.
  struct Side {
    double at = NAN, value = NAN, slope = NAN, curvature = NAN;

    bool is_known() const { return !std::isnan(at); }
    double value_at(double x) const { return value + (x - at) * (slope + (x - at) * curvature / 2); }
    double slope_at(double x) const { return slope + (x - at) * curvature; }
    double summit() const { return curvature < 0 ? at - slope / curvature : std::copysign(HUGE_VAL, slope); }
  };

  void centre_on(double x);
  void finish(double x) { best_ = std::fmin(std::fmax(x, low_), high_), done_ = true; }
  double between_sides() const;

  double low_, high_, centre_ = 0, spacing_ = 0, best_ = 0;
  double reach_ = 0;  // of the next step, while one side is open
  double last_move_ = HUGE_VAL, earlier_move_ = HUGE_VAL;
  Side left_, right_;
  bool done_ = false, unbounded_ = false;
};

}  // namespace gmfg::core
