// How far a policy with continuous actions is from a best response, by a search of all actions.
#pragma once

#include "continuous/mixture.hpp"
#include "continuous/response.hpp"

namespace gmfg::core {

struct Certificate {
  Numbers neighbourhood;
  Assessment assessment;
  // The policy in a few points for each state, with any peak of Q that it neglects at the weight 0.
  AllChoices policy;
  Response best;
  // The mean over the agents of the distance to the maximum beside their action, as a share of the bounds.
  // Where Q is so flat that its slope is the smaller number, in units of the rewards' scale, that counts
  // instead.
  double action_gap = 0;
  double reward_scale = 1;
};

// The population is the one that the policy induces, or when stationary, the one that both start from.
Certificate certify(Engine& engine, const Mixture& policy, FieldView population, Numbers neighbourhood);
}  // namespace gmfg::core
