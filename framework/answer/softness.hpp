// How far an answer is from a soft equilibrium, as docs/soft.md defines it.
#pragma once

#include "engine/engine.hpp"

namespace gmfg::core {

// What the best response gains over the policy, when both pay for their entropy.
double regularised_exploitability(Engine& engine, FieldView policy, const Induced& crowd);
// The largest difference between a probability and the one that the engine's operator gives.
double policy_residual(Engine& engine, FieldView policy, Input neighbourhood);

}  // namespace gmfg::core
