// The fallback for finite games that are far from monotone, where Newton's method meets turning points.
//
// The unknown is the state values instead. Going forward, agents respond at each step to the neighbourhood
// that they really meet, so the population cannot swing past its own expectation; only their view of the
// future lags, and it is corrected by damped steps while the temperature falls.
#pragma once

#include "candidate.hpp"

class ClosedLoop {
 public:
  void start(const gmfg::Host& host, const gmfg::Sizes& sizes) {
    host_ = host;
    values_ = gmfg::Field(sizes.population());
  }
  void state(gmfg::Archive& archive) { archive(values_); }

  void set_guess(const gmfg::Run& run, gmfg::Input neighbourhood) {
    run.oracle().backward({.neighbourhood = neighbourhood, .values = values_});
  }

  void relax(const gmfg::Run& run, double temperature, double damping, int rounds, Candidate& candidate) {
    const gmfg::Oracle oracle = run.oracle();
    gmfg::Field fresh(run.sizes().population());
    gmfg::Flow flow = candidate.flow();
    flow.values = values_;
    if (run.action_features()) std::ranges::copy(run.policy(), candidate.policy.data());
    for (int round = 0; round < rounds; ++round) {
      oracle.forward(flow, [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
        host_.softmax(q.actions, q.columns(), q.data, temperature,
                      candidate.policy.tile(at.block, at.time).data);
      });
      // Features of actions were measured before the agents chose.
      if (run.action_features()) oracle.forward(candidate.flow());
      oracle.backward({.neighbourhood = candidate.neighbourhood, .values = fresh});
      for (size_t i = 0; i < fresh.size(); ++i) values_[i] += damping * (fresh[i] - values_[i]);
    }
  }

 private:
  gmfg::Host host_;
  gmfg::Field values_;
};
