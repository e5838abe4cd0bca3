// What the key `entropy` takes off each reward: so many times KL(policy | prior).
#pragma once

#include <gmfg/learner.hpp>

#include "game/legal_tile.hpp"

namespace gmfg::core {

struct Regularisation {
  double entropy = 0;
  Field prior{};  // laid out as a policy; empty for the uniform one

  // Of the prior's share among the legal actions. An illegal one gets 0.
  void log_prior(const Place& at, const LegalTile* legal, Tile<double> out) const;
  // Sets `out` to a Q with marks, plus the entropy times the logarithm of the prior.
  void add_prior(const Place& at, Tile<const double> q, Tile<double> out) const;
  const Regularisation* if_any() const { return entropy > 0 ? this : nullptr; }
};

}  // namespace gmfg::core
