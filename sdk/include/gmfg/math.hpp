// Small numerical helpers.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>
#include <span>

namespace gmfg {

// A logarithm that the compiler can vectorise, which it cannot do with std::log. Within a few units in the
// last place. NaN unless x is a positive, normal, finite number. With x = 2^e m and m near 1, ln x = e ln 2 +
// 2 atanh((m - 1) / (m + 1)).
constexpr double log(double x) {
  const auto bits = std::bit_cast<uint64_t>(x);
  const uint64_t exponent = (bits + 0x00095f619980c433U) >> 52U;  // rounds up from sqrt(2)
  const auto m = std::bit_cast<double>(bits - ((exponent - 1023) << 52U));
  const double ratio = (m - 1) / (m + 1), square = ratio * ratio;
  double series = 0;
  for (int odd = 19; odd > 0; odd -= 2) series = series * square + 2.0 / odd;
  const double result =
      ratio * series +
      (std::bit_cast<double>(exponent | 0x4330000000000000U) - (0x1p52 + 1023)) * std::numbers::ln2;
  using Limits = std::numeric_limits<double>;
  return result + (x >= Limits::min() ? 0 : Limits::quiet_NaN()) + 0 * x;
}

// The scale of a game's rewards, from the positive amounts by which some fall short of the best:
// min(the greatest, 100 x the lowest decile). The cap leaves out a huge penalty that merely forbids an
// action. It reorders the amounts, of which there must be one.
inline double ordinary_spread(std::span<double> shortfalls) {
  const auto decile = shortfalls.begin() + std::ssize(shortfalls) / 10;
  std::nth_element(shortfalls.begin(), decile, shortfalls.end());
  return std::min(*std::max_element(decile, shortfalls.end()), 100 * *decile);
}

}  // namespace gmfg
