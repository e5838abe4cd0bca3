#include "continuous/line_search.hpp"

#include <utility>

namespace gmfg::core {

namespace {

constexpr double hopeless = -1e99;  // a reward of minus infinity
constexpr double trusted = 0.75;    // in spacings: a summit so near the centre is the maximum
constexpr double probe_rounding = 1e-15, clearly_lower = 1e-12;

}  // namespace

LineSearch::LineSearch(double start, double low, double high, Manner manner)
    : low_(low), high_(high), manner_(manner) {
  constexpr double first_reach = 0.1;
  centre_on(start);
  reach_ = first_reach * spacing_ / relative_spacing;
  if (spacing_ <= probe_rounding * std::abs(centre_)) finish(start, NAN);
}

void LineSearch::centre_on(double x) {
  x = std::clamp(x, low_, high_);
  spacing_ = fineness_ * spacing_at(x, low_, high_);
  centre_ = std::max(std::min(x, high_ - 2 * spacing_), low_ + 2 * spacing_);
}

void LineSearch::finish(double x, double value, double curvature) {
  best_ = std::clamp(x, low_, high_);
  value_ = value;
  curvature_ = std::min(curvature, 0.0);
  promise_ = NAN;
  probes_ = std::isnan(value) || manner_.ends_on_probe ? 1 : 0;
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

void LineSearch::advance(const double* values) { probes_ == 1 ? take_one(values[0]) : take_five(values); }

void LineSearch::take_one(double value) {
  constexpr double slack = 0.25;
  value_ = value;
  probes_ = 0;
  if (!std::isnan(promise_)) {
    if (!(std::abs(value - promise_) <= slack * (promise_ - first_value_))) probes_ = most_probes;
  } else if (value < highest_ - clearly_lower * std::abs(highest_) && best_ != highest_at_ &&
             curvature_ == 0) {
    finish(highest_at_, highest_);
  }
}

// Beside a bound a function may change on the scale of the distance to it, as a logarithm does. Its bends
// then differ from probe to probe.
bool LineSearch::needs_finer_probes(const double* values, size_t top) const {
  constexpr double near = 500, finest = 1e-9, uneven = 0.01;
  if (std::min(centre_ - low_, high_ - centre_) > near * spacing_ || fineness_ < finest ||
      spacing_ < 1e-11 * std::abs(centre_) || (top == 0 && !is_at_low()) || (top == 4 && !is_at_high()))
    return false;
  const auto [least, greatest] =
      std::minmax({values[0] - 2 * values[1] + values[2], values[1] - 2 * values[2] + values[3],
                   values[2] - 2 * values[3] + values[4]});
  return greatest - least > std::max(uneven * std::abs(least), clearly_lower * std::abs(values[top]));
}

void LineSearch::refine(size_t top) {
  constexpr double factor = 30;
  best_ = probe(top);
  reach_ = spacing_;
  fineness_ /= factor;
  manner_.rough = false;  // the next search would begin with coarse probes again
  left_ = right_ = {};
  last_move_ = earlier_move_ = HUGE_VAL;
  promise_ = NAN;
  centre_on(best_);
}

void LineSearch::take_five(const double* values) {
  size_t top = 2;
  double least = values[2];
  for (const size_t index : {1, 3, 0, 4})
    top = values[index] > values[top] ? index : top, least = std::min(least, values[index]);
  const double greatest = values[top];
  if (greatest > highest_) highest_ = greatest, highest_at_ = probe(top);
  if (std::isnan(first_value_)) first_value_ = values[2];
  // A point below an earlier one lies beyond a maximum, whatever its slope.
  const bool is_lower = 2 * greatest - least < highest_ - clearly_lower * std::abs(highest_);
  const auto turn_back = [&] { move_on({centre_, values[2]}, highest_at_ > centre_, NAN); };
  if (highest_ <= hopeless)
    return move_on({centre_, values[2]},
                   left_.is_known() || (!right_.is_known() && centre_ - low_ < high_ - centre_), NAN);
  if (greatest - least <= probe_rounding * std::abs(greatest))
    return is_lower ? turn_back() : finish(probe(is_at_low() ? 0 : is_at_high() ? 4 : 2), greatest);

  if (!is_lower && needs_finer_probes(values, top)) return refine(top);

  const auto bend_at = [&](size_t index) {
    return values[index - 1] - 2 * values[index] + values[index + 1];
  };
  if (least <= hopeless ||
      std::max({bend_at(1), bend_at(2), bend_at(3)}) > 0.3 * (greatest - least)) {  // a jump, or a trough
    if (is_lower) return turn_back();
    if (top == 0 ? is_at_low() : top < 4 || is_at_high()) return finish(probe(top), greatest);
    return move_on({centre_, values[2]}, top == 4, NAN);
  }

  // Mirrored so that a kink, if there is one, lies to the right of the centre. Distances count in spacings.
  const bool mirrored = std::abs(bend_at(1)) > std::abs(bend_at(3));
  const double sign = mirrored ? -1 : 1, outer = bend_at(mirrored ? 1 : 3);
  double curvature = bend_at(mirrored ? 3 : 1), slope = values[2] - values[mirrored ? 3 : 1] + curvature / 2;
  double jump = bend_at(2) + outer - 2 * curvature, kink = std::clamp((outer - curvature) / jump, 0.0, 1.0);
  if (!(jump < -0.01 * std::abs(curvature))) {  // smooth, and then the outer probes give more digits
    jump = kink = 0;
    curvature = (values[0] - 2 * values[2] + values[4]) / 4;
    const double third = bend_at(3) - bend_at(1);  // which counts only where it is more than rounding
    slope = sign * ((values[4] - values[0]) / 4 -
                    (std::abs(third) > clearly_lower * std::abs(greatest) ? third / 3 : 0));
  }
  const double before = slope + curvature * kink;
  const bool at_kink = jump < 0 && before >= 0 && before + jump <= 0, beyond = before > 0 && !at_kink;
  const Side side{centre_, values[2] - (beyond ? jump * kink : 0),
                  sign * (beyond ? slope + jump : slope) / spacing_, curvature / spacing_ / spacing_};
  const double summit = at_kink ? centre_ + sign * kink * spacing_ : side.summit();
  const bool rises = summit > centre_, is_pinned = at_kink && jump < curvature;
  if (is_lower)
    return rises == (highest_at_ > centre_) && std::abs(summit - centre_) > 2 * spacing_
               ? move_on(side, rises, summit)
               : turn_back();
  if (std::abs(summit - centre_) <= trusted * spacing_)
    return finish(summit, side.value_at(summit), is_pinned ? 0 : side.curvature);
  if (rises ? is_at_high() : is_at_low()) {
    const bool inside = summit > low_ && summit < high_;
    return inside ? finish(summit, NAN, is_pinned ? 0 : side.curvature)
                  : finish(summit, values[rises ? 4 : 0]);
  }
  move_on(side, rises, summit);
}

void LineSearch::move_on(Side side, bool rises, double summit) {
  (rises ? left_ : right_) = side;

  const double from = centre_;
  double next = std::isnan(summit) ? (rises ? high_ : low_) : std::clamp(summit, low_, high_);
  promise_ = NAN;
  if (!left_.is_known() || !right_.is_known()) {
    if (std::abs(next - from) <= reach_) promise_ = side.value_at(next);
    next = std::clamp(next, from - reach_, from + reach_);
    reach_ = std::max(4 * std::abs(next - from), reach_);
  } else {
    if (!(summit > left_.at && summit < right_.at) || std::abs(summit - from) > 2 * spacing_)
      next = between_sides();
    if (right_.at - left_.at <= 1.5 * trusted * spacing_) return finish(next, NAN);
    if (std::abs(next - from) > earlier_move_ / 2) {  // as in Brent's method
      next = (left_.at + right_.at) / 2;
    } else {
      promise_ = std::min(left_.value_at(next), right_.value_at(next));
    }
    earlier_move_ = std::exchange(last_move_, std::abs(next - from));
  }
  centre_on(next);
  if (centre_ == from || is_unbounded()) return finish(next, NAN);
  best_ = next;
  if (manner_.rough && promise_ > first_value_ && first_value_ > hopeless) probes_ = 1;
}

}  // namespace gmfg::core
