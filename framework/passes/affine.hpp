// The fixed point of an affine map, by generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983).
#pragma once

#include <functional>
#include <gmfg/graphon.hpp>

namespace gmfg::core {

// `apply` replaces x by b + B x. The solve aims at a residual of this share of b, and its last call is at the
// result. Returns whether that call confirms it, up to the noise of finite differences.
[[nodiscard]] bool solve_affine(Output x, const std::function<void()>& apply, double share);

}  // namespace gmfg::core
