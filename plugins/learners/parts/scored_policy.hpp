// A policy that is the operator applied to scores. After a warm start it is also weighted by the starting
// policy, so that scores of zero give that policy back. With an entropy the scores fade, and so must the
// start: it is then their first value.
#pragma once

#include <gmfg/gmfg.hpp>

class ScoredPolicy {
 public:
  void start(const gmfg::Run& run, gmfg::Field& scores) {
    scores = gmfg::Field(run.sizes().policy());
    room_ = gmfg::TileScratch(run.sizes());
    if (run.has_illegal_actions()) spare_ = room_;
    if (run.entropy() > 0) {
      std::ranges::transform(run.policy(), scores.data(), [entropy = run.entropy()](double p) {
        return entropy * gmfg::log(p + least_weight);
      });
    } else if (run.warm()) {
      base_ = gmfg::Field(run.policy());
    }
  }

  // The next scores are `kept` times the last ones, plus `added` times Q. With an entropy, that is the
  // implicit step on the regularised Q.
  struct Weights {
    double kept, added;
  };
  static Weights weights(const gmfg::Run& run, double rate) {
    const double step = rate * run.entropy();
    return step > 0 ? Weights{1 / (1 + step), step / (1 + step)} : Weights{1, rate};
  }
  void state(gmfg::Archive& archive) { archive(base_); }

  // What to add to the scores for these action values. An action that is illegal only in this neighbourhood
  // counts as the worst legal one, so that it can come back.
  gmfg::Tile<const double> addend(const gmfg::Run& run, const gmfg::Place& at, gmfg::Tile<const double> q) {
    if (!run.legality_reads_neighbourhood()) return q;
    const gmfg::Tile<double> bounded = spare_[at];
    for (size_t column = 0; column < q.columns(); ++column) {
      double worst = HUGE_VAL;
      for (size_t i = column; i < q.size(); i += q.columns())
        worst = q[i] > gmfg::illegal ? std::min(worst, q[i]) : worst;
      for (size_t i = column; i < q.size(); i += q.columns()) bounded[i] = std::max(q[i], worst);
    }
    return bounded;
  }

  // `q` says which actions are illegal now.
  void publish(const gmfg::Run& run, const gmfg::Place& at, int64_t iteration,
               gmfg::Tile<const double> scores, gmfg::Tile<const double> q) {
    const gmfg::Tile<double> policy = room_[at];
    if (run.has_illegal_actions()) {
      const gmfg::Tile<double> marked = spare_[at];
      for (size_t i = 0; i < q.size(); ++i) marked[i] = q[i] > gmfg::illegal ? scores[i] : gmfg::illegal;
      scores = marked;
    }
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
  gmfg::TileScratch room_, spare_;
};
