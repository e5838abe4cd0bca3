// The loops from which the kernels are made.
// kernels.cpp includes it once for each instruction set.

HWY_BEFORE_NAMESPACE();
namespace gmfg::core::HWY_NAMESPACE {  // NOLINT(bugprone-macro-parentheses)

namespace hn = hwy::HWY_NAMESPACE;
using Full = hn::ScalableTag<double>;
constexpr size_t lanes = hn::MaxLanes(Full());

// Calls body(tag, index) over [first, count) with the widest vectors that fit.
template <class Body>
HWY_INLINE void each(size_t count, const Body& body, size_t first = 0) {
  size_t i = first;
  for (; i + lanes <= count; i += lanes) body(Full(), i);
  if constexpr (lanes > 4) {
    if (i + 4 <= count) body(hn::CappedTag<double, 4>(), std::exchange(i, i + 4));
  }
  for (; i < count; ++i) body(hn::CappedTag<double, 1>(), i);
}

// The sum of term(tag, index), always in the same order.
template <class Term>
HWY_INLINE double sum(size_t count, const Term& term) {
  const Full full;
  hn::Vec<Full> sums[4] = {hn::Zero(full), hn::Zero(full), hn::Zero(full), hn::Zero(full)};
  size_t i = 0;
  for (; i + 4 * lanes <= count; i += 4 * lanes) {
    for (size_t way = 0; way < 4; ++way) sums[way] += term(full, i + way * lanes);
  }
  for (; i + lanes <= count; i += lanes) sums[0] += term(full, i);
  double total = hn::GetLane(hn::SumOfLanes(full, (sums[0] + sums[1]) + (sums[2] + sums[3])));
  each(count, [&](auto d, size_t at) HWY_ATTR { total += hn::GetLane(hn::SumOfLanes(d, term(d, at))); }, i);
  return total;
}

// Calls body(tag, group, lane) over the lanes. A group of vectors shares the loads of a matrix's structure.
template <class Body>
HWY_INLINE void each_group(size_t width, const Body& body) {
  size_t lane = 0;
  for (; lane + 4 * lanes <= width; lane += 4 * lanes)
    body(Full(), std::integral_constant<size_t, 4>(), lane);
  each(width, [&](auto d, size_t at) HWY_ATTR { body(d, std::integral_constant<size_t, 1>(), at); }, lane);
}

// From the total of its entries, and the least one. A NaN makes it false.
template <class D, class V>
HWY_INLINE auto is_distribution(D d, V total, V least) {
  return hn::And(hn::Abs(total - hn::Set(d, 1)) <= hn::Set(d, probability_slack),
                 least >= hn::Set(d, -negative_slack));
}

}  // namespace gmfg::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
