// The table of the kernels, which Highway compiles once for each instruction set, and the choice among them.
#include "simd/kernels.hpp"

#include <cfloat>
#include <cmath>
#include <cstring>
#include <gmfg/error.hpp>
#include <utility>

#include "simd/prefetch.hpp"
#include "support/words.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "simd/loops-inl.hpp"
// After loops-inl.hpp:
#include "simd/dense-inl.hpp"
#include "simd/sparse-inl.hpp"
#include "simd/tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gmfg::core::HWY_NAMESPACE {  // NOLINT(bugprone-macro-parentheses)

const Kernels* table() {
  static const Kernels all{lanes == 1 || HWY_TARGET == HWY_EMU128 ? "scalar" : hwy::TargetName(HWY_TARGET),
                           std::max<uint32_t>(64 * lanes, 128),
                           all_finite,
                           all_below,
                           dot,
                           distance,
                           add_multiple,
                           add_four_multiples,
                           broadcast,
                           maximum,
                           average,
                           shortfall,
                           add_shortfall,
                           softmax,
                           soft_maximum,
                           occupancy,
                           replace,
                           add_lane_dots,
                           product,
                           add_product,
                           classify_lanes,
                           add_lane_product,
                           add_lane_transpose,
                           add_entries,
                           occupancy_change,
                           add_dense_product};
  return &all;
}

}  // namespace gmfg::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gmfg::core {

HWY_EXPORT(table);

const std::vector<const Kernels*>& all_kernels() {
  static const std::vector<const Kernels*> all = [] {
    std::vector<const Kernels*> found;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::ChosenTarget chosen;
      chosen.Update(target);
      found.push_back(HWY_DISPATCH_TABLE(table)[chosen.GetIndex()]());
    }
    return found;
  }();
  return all;
}

const Kernels& kernels() {
  static const Kernels& chosen = []() -> const Kernels& {
    const char* wanted = std::getenv("GMFG_SIMD");
    std::vector<std::string> names;
    for (const Kernels* candidate : all_kernels()) {
      names.push_back(lower_case(candidate->name));
      if (wanted == nullptr || *wanted == '\0' || names.back() == lower_case(wanted)) return *candidate;
    }
    throw BadInput("GMFG_SIMD is " + in_quotes(wanted) + ", and this machine has: " + join(names, ", "));
  }();
  return chosen;
}

}  // namespace gmfg::core
#endif
