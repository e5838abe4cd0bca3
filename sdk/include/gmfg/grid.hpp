// Grids for continuous states and actions. A position between two points is shared between them in
// proportion, so a move keeps its mean on any grid. That adds up to a quarter of the squared spacing to its
// variance.
#pragma once

#include <gmfg/error.hpp>
#include <gmfg/game.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <numeric>
#include <vector>

namespace gmfg {

// What happens at the ends: a move stops there, turns back, or comes in at the other end.
enum class Bounds { clamp, reflect, wrap };

namespace detail {

// E max(lead + width Z, 0).
inline double excess(double lead, double width) {
  if (width == 0) return std::max(lead, 0.0);
  const double z = lead / width / std::numbers::sqrt2;
  return lead * std::erfc(-z) / 2 + width * std::exp(-z * z) / std::sqrt(2 * std::numbers::pi);
}

}  // namespace detail

// Even points from `from` to `to`. Where it wraps, `to` is `from` again, and so no point of its own.
class Axis {
 public:
  Axis() = default;
  Axis(double from, double to, int points, Bounds bounds = Bounds::clamp)
      : from_(from),
        spacing_((to - from) / std::max(bounds == Bounds::wrap ? points : points - 1, 1)),
        points_(points),
        bounds_(bounds) {
    if (points < 1 || !(to >= from) || !std::isfinite(spacing_))
      throw BadInput("a grid needs at least one point, and an end that is not below its start");
  }

  int size() const { return points_; }
  double spacing() const { return spacing_; }
  double operator[](int point) const { return from_ + point * spacing_; }
  int nearest(double position) const { return inside(std::round(place_of(position))); }

  // Calls visit(point, probability) for the law of mean + deviation Z, with a standard normal Z. A point may
  // come more than once. With X in units of the spacing, the share above point j is E clamp(X - j, 0, 1).
  template <class Visit>
  void spread(double mean, double deviation, const Visit& visit) const {
    constexpr double tails = 8;  // deviations, beyond which lies less than 1e-15
    const double middle = place_of(mean), width = width_of(deviation), reach = tails * width + 1;
    double first = std::ceil(middle - reach), last = std::floor(middle + reach);
    if (bounds_ == Bounds::clamp) {
      first = inside(first);
      last = inside(last);
    }
    double remaining = 1, here = detail::excess(middle - first, width);
    for (int step = 0; step < static_cast<int>(last - first); ++step) {
      const double next = detail::excess(middle - (first + step) - 1, width),
                   above = std::clamp(here - next, 0.0, remaining);
      visit(inside(first + step), remaining - above);
      remaining = above;
      here = next;
    }
    visit(inside(last), remaining);
  }
  void move(Successors next, double mean, double deviation = 0) const {
    spread(mean, deviation, [next](int point, double probability) { next.add(point, probability); });
  }
  // The probability of one point under that law, as for initial().
  double share(int point, double mean, double deviation = 0) const {
    double total = 0;
    spread(mean, deviation,
           [&](int reached, double probability) { total += reached == point ? probability : 0; });
    return total;
  }
  // One draw from that law, as for step().
  int draw(Random& random, double mean, double deviation = 0) const {
    const double reached = place_of(mean) + width_of(deviation) * random.normal(),
                 below = std::floor(reached);
    return inside(below + (random.chance(reached - below) ? 1 : 0));
  }

 private:
  double place_of(double position) const {
    constexpr double furthest = 1e15;  // from here on, a double cannot tell two points apart
    const double place = spacing_ > 0 ? (position - from_) / spacing_ : 0;
    if (std::isnan(position)) throw std::domain_error("a position on a grid is NaN");
    return std::clamp(place, -furthest, furthest);
  }
  // Noise that spans three turns is uniform to the last digit, and more would only make the lists longer.
  double width_of(double deviation) const {
    if (!(deviation >= 0) || std::isinf(deviation))
      throw std::domain_error("the noise on a grid is negative or not finite");
    const double width = spacing_ > 0 ? deviation / spacing_ : 0;
    return bounds_ == Bounds::clamp ? width : std::min(width, 3.0 * points_);
  }

  // The point that stands for a whole number of spacings.
  int inside(double place) const {
    const int last = points_ - 1;
    if (bounds_ == Bounds::clamp || last == 0) return static_cast<int>(std::clamp<double>(place, 0, last));
    const int64_t turn = bounds_ == Bounds::wrap ? points_ : int64_t{2} * last;
    const int64_t within = (static_cast<int64_t>(place) % turn + turn) % turn;
    return static_cast<int>(within > last ? turn - within : within);
  }

  double from_ = 0, spacing_ = 0;
  int points_ = 1;
  Bounds bounds_ = Bounds::clamp;
};

// Rising points at any distances. A move stops at the ends.
class UnevenAxis {
 public:
  UnevenAxis() = default;
  explicit UnevenAxis(std::vector<double> points) : points_(std::move(points)) {
    if (points_.size() < 2 || !std::isfinite(points_.back() - points_.front()) ||
        std::adjacent_find(points_.begin(), points_.end(), std::not_fn(std::less())) != points_.end())
      throw BadInput("an uneven axis needs at least two points, which are finite and rise");
    offset_ = points_[1] - points_[0];
    while (bucket_of(points_.back()) > 16 * points_.size()) ++shift_;
    below_.resize(bucket_of(points_.back()) + 2);
    for (size_t point = 1; point + 1 < points_.size(); ++point) ++below_[bucket_of(points_[point]) + 1];
    std::partial_sum(below_.begin(), below_.end(), below_.begin());
  }

  int size() const { return static_cast<int>(points_.size()); }
  double operator[](int point) const { return points_[static_cast<size_t>(point)]; }

  // These three are those of an Axis.
  template <class Visit>
  void spread(double mean, double deviation, const Visit& visit) const {
    constexpr double tails = 8;
    if (std::isnan(mean) || !(deviation >= 0) || std::isinf(deviation))
      throw std::domain_error("a position on a grid is NaN, or its noise is negative or not finite");
    if (deviation == 0) {
      const int point = stretch_of(mean);
      const double above =
          std::min(std::max((mean - (*this)[point]) / ((*this)[point + 1] - (*this)[point]), 0.0), 1.0);
      visit(point, 1 - above);
      visit(point + 1, above);
      return;
    }
    const int first = stretch_of(mean - tails * deviation), last = stretch_of(mean + tails * deviation) + 1;
    double remaining = 1, here = detail::excess(mean - (*this)[first], deviation);
    for (int point = first; point < last; ++point) {
      const double next = detail::excess(mean - (*this)[point + 1], deviation);
      const double above = std::clamp((here - next) / ((*this)[point + 1] - (*this)[point]), 0.0, remaining);
      visit(point, remaining - above);
      remaining = above;
      here = next;
    }
    visit(last, remaining);
  }
  void move(Successors next, double mean, double deviation = 0) const {
    spread(mean, deviation, [next](int point, double probability) { next.add(point, probability); });
  }
  double share(int point, double mean, double deviation = 0) const {
    double total = 0;
    spread(mean, deviation,
           [&](int reached, double probability) { total += reached == point ? probability : 0; });
    return total;
  }

 private:
  // The leading bits of a number rise with its logarithm, which suits points that crowd at the start.
  size_t bucket_of(double position) const {
    const double distance = std::min(std::max(position, points_.front()), points_.back()) - points_.front();
    return (std::bit_cast<uint64_t>(distance + offset_) - std::bit_cast<uint64_t>(offset_)) >> shift_;
  }
  // The point below this position, but not the last.
  int stretch_of(double position) const {
    const size_t bucket = bucket_of(position);
    int point = below_[bucket];
    while (point < below_[bucket + 1] && (*this)[point + 1] <= position) ++point;
    return point;
  }

  double offset_ = 1;
  unsigned shift_ = 0;
  std::vector<int> below_;  // the inner points in earlier buckets
  std::vector<double> points_;
};

// The points of several axes, numbered with the last axis running fastest. Noise is independent between axes.
template <size_t Dimensions>
class Grid {
 public:
  using Position = std::array<double, Dimensions>;

  Grid() = default;
  template <class... Axes>
    requires(sizeof...(Axes) + 1 == Dimensions)
  explicit Grid(const Axis& first, const Axes&... others) : axes_{first, others...} {
    if ((static_cast<double>(first.size()) * ... * others.size()) > INT32_MAX)
      throw BadInput("the grid has too many points");
    size_ = (first.size() * ... * others.size());
  }

  int size() const { return size_; }
  const Axis& axis(size_t dimension) const { return axes_[dimension]; }
  std::array<int, Dimensions> indices(int point) const {
    std::array<int, Dimensions> found{};
    for (size_t d = Dimensions; d-- > 0; point /= axes_[d].size()) found[d] = point % axes_[d].size();
    return found;
  }
  Position operator[](int point) const {
    Position position{};
    const auto found = indices(point);
    for (size_t d = 0; d < Dimensions; ++d) position[d] = axes_[d][found[d]];
    return position;
  }
  // For a floor plan, on which the first axis runs across and the second upward.
  Cell cell(int point) const
    requires(Dimensions > 1)
  {
    const auto found = indices(point);
    return {axes_[1].size() - 1 - found[1], found[0]};
  }

  // These four are those of an Axis.
  int nearest(const Position& position) const {
    return point_at([&](size_t d) { return axes_[d].nearest(position[d]); });
  }
  int draw(Random& random, const Position& mean, const Position& deviation = {}) const {
    return point_at([&](size_t d) { return axes_[d].draw(random, mean[d], deviation[d]); });
  }
  double share(int point, const Position& mean, const Position& deviation = {}) const {
    double product = 1;
    const auto found = indices(point);
    for (size_t d = 0; d < Dimensions; ++d) product *= axes_[d].share(found[d], mean[d], deviation[d]);
    return product;
  }
  void move(Successors next, const Position& mean, const Position& deviation = {}) const {
    thread_local Laws laws;
    for (size_t d = 0; d < Dimensions; ++d) {
      laws[d].clear();
      axes_[d].spread(mean[d], deviation[d], [&](int index, double probability) {
        const auto known = std::find_if(laws[d].begin(), laws[d].end(),
                                        [=](const Share& own) { return own.index == index; });
        if (known != laws[d].end()) {
          known->probability += probability;
        } else if (probability > 0) {
          laws[d].push_back({index, probability});
        }
      });
    }
    add_products<0>(next, laws, 0, 1);
  }

 private:
  struct Share {
    int index;
    double probability;
  };
  using Laws = std::array<std::vector<Share>, Dimensions>;

  template <class Index>
  int point_at(const Index& index) const {
    int point = 0;
    for (size_t d = 0; d < Dimensions; ++d) point = point * axes_[d].size() + index(d);
    return point;
  }

  template <size_t Dimension>
  void add_products(Successors next, const Laws& laws, int point, double probability) const {
    if constexpr (Dimension == Dimensions) {
      next.add(point, probability);
    } else {
      for (const Share& own : laws[Dimension])
        add_products<Dimension + 1>(next, laws, point * axes_[Dimension].size() + own.index,
                                    probability * own.probability);
    }
  }

  std::array<Axis, Dimensions> axes_{};
  int size_ = 1;
};

template <class... Axes>
Grid(const Axes&...) -> Grid<sizeof...(Axes)>;

}  // namespace gmfg
