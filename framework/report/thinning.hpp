// A run's arrays, cut down to what a page can hold.
#pragma once

#include "results/solution.hpp"

namespace gmfg::core {

// `kept` indices spread evenly from 0 to count - 1.
std::vector<size_t> spread_indices(size_t count, size_t kept);
// Indices that look even on a linear and on a logarithmic axis; about `kept` of them.
std::vector<size_t> curve_indices(size_t count, size_t kept);
// To four digits, which prints short; null for NaN.
Json rounded(double number);

class ThinnedRun {
 public:
  // How many entries each axis may keep, and how many numbers the policy may have.
  struct Limits {
    size_t times, classes, states, actions, numbers;
  };

  ThinnedRun(const Solution& run, const Limits& limits);

  // Each is {axes: [{name, ticks, positions?}], values: [...], means?: [...]}. `means` has the mean
  // coordinate over the whole last axis, if that has coordinates.
  Json policy() const;
  Json population() const;
  // {name, label, share, value, lost?} for each class that is shown; empty unless the classes have names or
  // losses.
  Json classes() const;
  // In words, what was left out; empty if nothing.
  std::vector<std::string> omissions() const;

 private:
  bool has_class_names() const;
  Json class_axis() const;
  Json axes(bool with_actions) const;
  Json cube(const char* file, const Layout& layout, bool with_actions) const;

  const Solution& run_;
  std::vector<size_t> policy_times_, population_times_, classes_, states_, actions_;
};

}  // namespace gmfg::core
