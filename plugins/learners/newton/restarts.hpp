// A stationary candidate is off by its restarts, and by the small probabilities that the barrier keeps on
// unused actions. Both shift its population by their size times the mixing time of the chain, which may be
// endless. So once they are faint and the host still wants more, the candidate is published without those
// probabilities.
#pragma once

#include <cmath>

#include "candidate.hpp"

class Restarts {
 public:
  void state(gmfg::Archive& archive) { archive(phase_); }

  // Of the chance that the steps ask for.
  double scale() const { return phase_ == Phase::slow_chain ? faint : 1; }
  bool purify() const { return phase_ != Phase::fading; }
  bool chain_is_slow() const { return phase_ == Phase::slow_chain; }

  // Call it after each step. True, once, if faint restarts still shift the population. They then become far
  // fainter, and the steps must begin again.
  bool prove_too_strong(const gmfg::Run& run, const Candidate& own, double restart, Candidate& room) {
    constexpr double harmless_shift = 1e-6;
    if (phase_ != Phase::fading || restart > faint) return false;
    drop_unused_actions(own.policy, restart, room.policy);
    room.follow(run, own.neighbourhood, restart);
    const gmfg::Field shifted = room.population;
    room.follow(run, own.neighbourhood, 0);
    phase_ =
        largest_difference(shifted, room.population) > harmless_shift ? Phase::slow_chain : Phase::purified;
    return chain_is_slow();
  }

  // As in an interior point method, their probabilities fall with the error, and the others stay above its
  // root.
  static void drop_unused_actions(gmfg::FieldView policy, double error, gmfg::FieldSpan<double> out) {
    const double least = std::min(std::sqrt(error), 0.1 / static_cast<double>(policy.layout().actions));
    for (size_t index = 0; index < policy.layout().blocks(); ++index) {
      const auto from = policy.tile(policy.layout().block(index), 0);
      const auto to = out.tile(policy.layout().block(index), 0);
      for (size_t column = 0; column < from.columns(); ++column) {
        double total = 0;
        for (size_t i = column; i < from.size(); i += from.columns())
          total += to[i] = from[i] < least ? 0 : from[i];
        for (size_t i = column; i < from.size(); i += from.columns()) to[i] /= total;
      }
    }
  }

 private:
  static constexpr double faint = 1e-10;
  enum class Phase : int64_t { fading, purified, slow_chain };
  Phase phase_ = Phase::fading;
};
