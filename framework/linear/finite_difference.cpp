#include "linear/finite_difference.hpp"

#include <cmath>

namespace gmfg::core {

void FiniteDifference::start(const Batch& point, const Batch& least, const Batch& greatest, size_t features) {
  point_ = moved_ = point;
  least_ = least.neighbourhood;
  greatest_ = greatest.neighbourhood;
  felt_.resize(features * point.count);
  for (size_t feature = 0; feature < features; ++feature)
    std::copy_n(&point.neighbourhood[source(feature, 0)], point.count, &felt_[feature * point.count]);
  steps_.assign(felt_.size(), 0);
  inverse_steps_.resize(felt_.size());
  touched_.clear();
  moved_.neighbourhood = felt_.data();
  moved_.stride = point.count;
}

gmfg_batch FiniteDifference::steps() const {
  gmfg_batch steps = moved_;
  steps.neighbourhood = steps_.data();
  return steps;
}

double FiniteDifference::size_of(size_t at, double floor) const {
  return std::max(std::abs(point_.neighbourhood[at]), floor * (greatest_[at] - least_[at]));
}

void FiniteDifference::set(size_t feature, size_t lane, double step) {
  constexpr double least_step = 1e-280;  // whose inverse leaves room for any reward
  const size_t from = source(feature, lane), at = feature * point_.count + lane;
  const double value = point_.neighbourhood[from], moved = value + step;
  const bool possible =
      (step > 0 ? moved <= greatest_[from] : moved >= least_[from]) && std::abs(moved - value) > least_step;
  felt_[at] = possible ? moved : value;
  steps_[at] = felt_[at] - value;
  inverse_steps_[at] = possible ? 1 / steps_[at] : 0;
}

void FiniteDifference::move(int32_t feature, double factor, double floor) {
  touched_.push_back(feature);
  for (size_t lane = 0; lane < point_.count; ++lane) {
    const size_t at = source(feature, lane);
    const double step = factor * relative_step * size_of(at, floor);
    set(feature, lane, point_.neighbourhood[at] + step <= greatest_[at] ? step : -step);
  }
}

bool FiniteDifference::is_below(int32_t feature, double floor) const {
  for (size_t at = source(feature, 0); at < source(feature, point_.count); ++at) {
    if (std::abs(point_.neighbourhood[at]) < size_of(at, floor)) return true;
  }
  return false;
}

void FiniteDifference::move_along(const gmfg_batch& change, double floor, double* scales) {
  const size_t width = point_.count, features = felt_.size() / width;
  for (size_t lane = 0; lane < width; ++lane) {
    double largest = 0;
    for (size_t feature = 0; feature < features; ++feature) {
      const double size = size_of(source(feature, lane), floor);
      if (size > 0)
        largest = std::max(largest, std::abs(change.neighbourhood[feature * change.stride + lane]) / size);
    }
    scales[lane] = largest > 0 ? relative_step / largest : 1;
    for (size_t feature = 0; feature < features; ++feature)
      set(feature, lane, scales[lane] * change.neighbourhood[feature * change.stride + lane]);
  }
}

void FiniteDifference::reset() {
  for (const int32_t feature : touched_) {
    std::copy_n(&point_.neighbourhood[source(feature, 0)], point_.count, &felt_[feature * point_.count]);
    std::fill_n(&steps_[feature * point_.count], point_.count, 0);
  }
  touched_.clear();
}

void FiniteDifference::turn_round() {
  for (const int32_t feature : touched_) {
    for (size_t lane = 0; lane < point_.count; ++lane)
      set(feature, lane, -steps_[feature * point_.count + lane]);
  }
}

}  // namespace gmfg::core
