#include "continuous/line_search.hpp"

#include <algorithm>
#include <utility>

namespace gmfg::core {

namespace {

// Of the action's scale. Rounding then moves a smooth maximum by about 1e-10, and the third derivative by
// less.
constexpr double relative_spacing = 4e-6;
constexpr double first_reach = 0.05, furthest = 1e12;
constexpr double hopeless = -1e99;  // a reward of minus infinity

}  // namespace

LineSearch::LineSearch(double start, double low, double high) : low_(low), high_(high) {
  centre_on(start);
  reach_ = first_reach * spacing_ / relative_spacing;
  if (spacing_ <= 1e-15 * std::abs(centre_)) finish(start);
}

void LineSearch::centre_on(double x) {
  x = std::clamp(x, low_, high_);
  spacing_ = relative_spacing * std::min(high_ - low_, std::max(std::abs(x), 1.0));
  centre_ = std::max(std::min(x, high_ - 2 * spacing_), low_ + 2 * spacing_);
}

// The maximum of the lesser of the two parabolas: a summit, or where they meet.
double LineSearch::between_sides() const {
  const auto inside = [&](double x) { return x > left_.at && x < right_.at; };
  const double middle = (left_.at + right_.at) / 2;
  double meeting = left_.at + (right_.value - left_.value - right_.slope * (right_.at - left_.at)) /
                                  (left_.slope - right_.slope);
  if (!inside(meeting)) return middle;
  const double better = meeting - (left_.value_at(meeting) - right_.value_at(meeting)) /
                                      (left_.slope_at(meeting) - right_.slope_at(meeting));
  if (inside(better)) meeting = better;
  return left_.summit() < meeting ? left_.summit() : std::max(right_.summit(), meeting);
}

void LineSearch::advance(const double* values) {
  constexpr double trusted = 0.75, rounding = 1e-15;  // the first in spacings
  const auto [least, greatest] = std::minmax_element(values, values + probes);
  if (*greatest - *least <= rounding * std::abs(*greatest) && *least > hopeless)
    return finish(centre_ <= low_ + 2 * spacing_ ? low_ : centre_ >= high_ - 2 * spacing_ ? high_ : centre_);

  // Mirrored so that a kink, if there is one, lies to the right of the centre. Distances count in spacings.
  const auto bend_at = [&](size_t index) {
    return values[index - 1] - 2 * values[index] + values[index + 1];
  };
  const bool mirrored = std::abs(bend_at(1)) > std::abs(bend_at(3));
  const double sign = mirrored ? -1 : 1, outer = bend_at(mirrored ? 1 : 3);
  double curvature = bend_at(mirrored ? 3 : 1), slope = values[2] - values[mirrored ? 3 : 1] + curvature / 2;
  double jump = bend_at(2) + outer - 2 * curvature, kink = std::clamp((outer - curvature) / jump, 0.0, 1.0);
  if (!(jump < 0)) jump = kink = 0;
  const double before = slope + curvature * kink;
  const bool at_kink = before >= 0 && before + jump <= 0, beyond = before > 0;
  Side side{centre_, values[2] - (beyond ? jump * kink : 0),
            sign * (beyond ? slope + jump : slope) / spacing_, curvature / spacing_ / spacing_};
  bool rises = beyond != mirrored;
  double summit = at_kink         ? centre_ + sign * kink * spacing_
                  : curvature < 0 ? side.summit()
                  : rises         ? HUGE_VAL
                                  : -HUGE_VAL;

  if (*least <= hopeless) {  // leave towards the finite values, or else towards the middle
    rises = *greatest > hopeless                    ? values[probes - 1] > values[0]
            : left_.is_known() == right_.is_known() ? centre_ - low_ < high_ - centre_
                                                    : right_.is_known();
    side = {centre_, values[2]};
    summit = rises ? HUGE_VAL : -HUGE_VAL;
  } else if (std::abs(summit - centre_) <= trusted * spacing_) {
    return finish(summit);
  }
  if (at_kink) rises = !mirrored;
  if (rises ? centre_ >= high_ - 2 * spacing_ : centre_ <= low_ + 2 * spacing_) return finish(summit);

  // A point that is lower than the last on its side lies beyond a maximum, whatever its slope.
  if (const Side& last = rises ? left_ : right_;
      *greatest < last.value - 1e3 * rounding * std::abs(last.value)) {
    rises = !rises;
    side = {centre_, values[2]};
  }
  (rises ? left_ : right_) = side;

  const double from = centre_;
  if (!left_.is_known() || !right_.is_known()) {
    centre_on(std::clamp(summit, from - reach_, from + reach_));
    reach_ = std::max(4 * std::abs(centre_ - from), reach_);
    unbounded_ = std::abs(centre_) > furthest && std::isinf(high_ - low_);
    if (unbounded_) finish(centre_);
    return;
  }
  double next = std::isnan(side.slope) || !(summit > left_.at && summit < right_.at) ||
                        std::abs(summit - from) > 2 * spacing_
                    ? between_sides()
                    : summit;
  if (right_.at - left_.at <= 1.5 * trusted * spacing_) return finish(next);
  if (std::abs(next - from) > earlier_move_ / 2) next = (left_.at + right_.at) / 2;  // as in Brent's method
  centre_on(next);
  earlier_move_ = std::exchange(last_move_, std::abs(centre_ - from));
}

}  // namespace gmfg::core
