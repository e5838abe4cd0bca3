// How the policy p of one state answers the action values Q in a step:
//
//   (inertia + s) dp = p (Q + dQ - V) + barrier,     s = max(V - Q, 0),
//
// where V is such that dp sums to zero. With no inertia this is Newton's method on p (V - Q) = barrier, as in
// an interior point method. With much, it is a small step of the replicator dynamics, taken implicitly. So
//
//   dp = drift + weight (dQ - the weighted mean of dQ),     weight = p / (inertia + s).
#pragma once

#include "chunks.hpp"

namespace policy_step {

using In = gmfg::Tile<const double>;
using Out = gmfg::Tile<double>;

constexpr double least = 1e-100;  // the probability from which an action can still come back

// Takes all probability off the illegal actions, whose value would swamp the others'. With p = 0 and an
// endless s, they then take no part in a step.
inline void drop_illegal(In q, Out policy) {
  for_runs(q.columns(), [=](size_t first, size_t count) {
    double total[run_length] = {};
    for (size_t row = first; row < q.size(); row += q.columns()) {
      GMFG_INDEPENDENT
      for (size_t i = 0; i < count; ++i)
        total[i] += policy[row + i] = q[row + i] > gmfg::illegal ? std::max(policy[row + i], least) : 0;
    }
    for (size_t i = 0; i < count; ++i) total[i] = 1 / total[i];
    for (size_t row = first; row < q.size(); row += q.columns()) {
      for (size_t i = 0; i < count; ++i) policy[row + i] *= total[i];
    }
  });
}

// Q less the derivative of the temperature times KL(p | prior).
inline In net_of_entropy(In q, In policy, In log_prior, double temperature, gmfg::Numbers& room) {
  room.resize(q.size());
  double* net = room.data();
  GMFG_INDEPENDENT
  for (size_t i = 0; i < q.size(); ++i)
    net[i] = q[i] + temperature * (log_prior[i] - gmfg::log(std::max(policy[i], least)));
  return {net, q.actions, q.states, q.width};
}

// V and s depend on each other, and a few rounds settle them.
inline void prepare(In q, In policy, double inertia, double barrier, Out weight, Out drift) {
  constexpr int rounds = 3;
  for_runs(q.columns(), [=](size_t first, size_t count) {
    double value[run_length] = {}, excess[run_length], weights[run_length];
    for (size_t row = first; row < q.size(); row += q.columns()) {
      for (size_t i = 0; i < count; ++i) value[i] += policy[row + i] * q[row + i];
    }
    for (int round = 0; round < rounds; ++round) {
      for (size_t i = 0; i < count; ++i) excess[i] = weights[i] = 0;
      for (size_t row = first; row < q.size(); row += q.columns()) {
        GMFG_INDEPENDENT
        for (size_t i = 0; i < count; ++i) {
          const double advantage = q[row + i] - value[i], inverse = 1 / (inertia + std::max(-advantage, 0.0));
          weights[i] += weight[row + i] = policy[row + i] * inverse;
          excess[i] += drift[row + i] = (policy[row + i] * advantage + barrier) * inverse;
        }
      }
      for (size_t i = 0; i < count; ++i) value[i] += excess[i] /= weights[i];
    }
    for (size_t row = first; row < q.size(); row += q.columns()) {
      GMFG_INDEPENDENT
      for (size_t i = 0; i < count; ++i) drift[row + i] -= weight[row + i] * excess[i];
    }
  });
}

// The part of dp that dQ causes.
inline void respond(In change_of_q, In weight, Out change) {
  for_runs(weight.columns(), [=](size_t first, size_t count) {
    double mean[run_length], weights[run_length];
    for (size_t i = 0; i < count; ++i) {
      weights[i] = weight[first + i];
      mean[i] = weight[first + i] * change_of_q[first + i];
    }
    for (size_t row = first + weight.columns(); row < weight.size(); row += weight.columns()) {
      for (size_t i = 0; i < count; ++i) {
        weights[i] += weight[row + i];
        mean[i] += weight[row + i] * change_of_q[row + i];
      }
    }
    for (size_t i = 0; i < count; ++i) mean[i] /= weights[i];
    for (size_t row = first; row < weight.size(); row += weight.columns()) {
      GMFG_INDEPENDENT
      for (size_t i = 0; i < count; ++i) change[row + i] = weight[row + i] * (change_of_q[row + i] - mean[i]);
    }
  });
}

// The mass that a step of this length moves, and the part of it that the actions which lose it do not have.
struct Movement {
  double moved = 0, overdrawn = 0;
};
inline Movement movement(In population, In policy, In change, double length) {
  Movement total;
  for (size_t row = 0; row < policy.size(); row += policy.columns()) {
    total.moved += length * sum_of<double>(policy.columns(), [=](size_t i) {
                     return population[i] * std::abs(change[row + i]);
                   });
    total.overdrawn += sum_of<double>(policy.columns(), [=](size_t i) {
      return population[i] * std::max(-policy[row + i] - length * change[row + i], 0.0);
    });
  }
  return total;
}

// Adds the change. Below the share `knee` of a probability, a hyperbola takes over, which never reaches zero.
inline void take(In change, double length, Out policy) {
  constexpr double knee = 0.1;
  for_runs(policy.columns(), [=](size_t first, size_t count) {
    double total[run_length] = {};
    for (size_t row = first; row < policy.size(); row += policy.columns()) {
      GMFG_INDEPENDENT
      for (size_t i = 0; i < count; ++i) {
        const double bend = knee * policy[row + i], linear = policy[row + i] + length * change[row + i];
        const double bent = bend * bend / (2 * bend - std::min(linear, bend));
        total[i] += policy[row + i] = std::max(std::max(linear, bent), least);
      }
    }
    for (size_t i = 0; i < count; ++i) total[i] = 1 / total[i];
    for (size_t row = first; row < policy.size(); row += policy.columns()) {
      for (size_t i = 0; i < count; ++i) policy[row + i] *= total[i];
    }
  });
}

}  // namespace policy_step
