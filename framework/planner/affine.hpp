// The fixed point of an affine map, by generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983).
#pragma once

#include <functional>
#include <gmfg/graphon.hpp>

namespace gmfg::core {

// `apply` replaces x by b + B x. Its last call is at the fixed point, which holds to this share of b.
void solve_affine(Output x, const std::function<void()>& apply, double share);

}  // namespace gmfg::core
