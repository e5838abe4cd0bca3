// A policy that is the operator applied to scores. After a warm start it is also weighted by the starting
// policy, so that scores of zero give that policy back.
#pragma once

#include <gmfg/gmfg.hpp>

class ScoredPolicy {
 public:
  void start(const gmfg::Run& run) {
    room_ = gmfg::TileScratch(run.sizes());
    if (run.warm()) base_ = gmfg::Field(run.policy());
  }
  void state(gmfg::Archive& archive) { archive(base_); }

  void publish(const gmfg::Run& run, const gmfg::Place& at, int64_t iteration,
               gmfg::Tile<const double> scores) {
    const gmfg::Tile<double> policy = room_[at];
    run.apply_policy(iteration, scores, policy);
    for (size_t column = 0; !base_.empty() && column < policy.columns(); ++column) {
      const auto base = base_.tile(at.block, at.time);
      double total = 0;
      for (size_t i = column; i < policy.size(); i += policy.columns())
        total += policy[i] *= base[i] + least_weight;
      for (size_t i = column; i < policy.size(); i += policy.columns()) policy[i] /= total;
    }
    run.publish_policy(at, policy);
  }

 private:
  static constexpr double least_weight = 1e-10;  // lets an action come back that the start ruled out

  gmfg::Field base_;
  gmfg::TileScratch room_;
};
