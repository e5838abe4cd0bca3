// Says what is wrong with numbers that should be probabilities.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <optional>

#include "simd/kernels.hpp"

namespace gmfg::core {

// `what` completes "the ... probabilities".
inline std::optional<std::string> distribution_fault(const double* first, size_t count, size_t stride,
                                                     const char* what) {
  double total = 0;
  for (size_t i = 0; i < count; ++i) {
    const double probability = first[i * stride];
    if (std::isnan(probability)) return fmt::format("one of the {} probabilities is NaN", what);
    if (probability < -negative_slack)
      return fmt::format("one of the {} probabilities is negative: {}", what, probability);
    total += probability;
  }
  if (std::abs(total - 1) > probability_slack)
    return fmt::format("the {} probabilities sum to {:.12g}, not 1", what, total);
  return {};
}

}  // namespace gmfg::core
