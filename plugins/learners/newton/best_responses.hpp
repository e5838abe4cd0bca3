// Plain best responses, which solve an easy game in a few sweeps. Each answers a guess z of the
// neighbourhood and causes Z, and the next guess is z + w (Z - z). The weight w is the secant's, by Aitken's
// rule in the form of Irons and Tuck (1969).
#pragma once

#include "candidate.hpp"

class BestResponses {
 public:
  void start(const gmfg::Host& host, const gmfg::Sizes& sizes) {
    host_ = host;
    guess_.resize(sizes.neighbourhood_size());
    last_gap_.resize(guess_.size());
  }
  void state(gmfg::Archive& archive) { archive(guess_, last_gap_, weight_); }
  void begin(gmfg::Input neighbourhood) { std::ranges::copy(neighbourhood, guess_.data()); }

  void advance(const gmfg::Run& run, Incumbent& incumbent, Candidate& candidate) {
    constexpr double ties = 1e-14;  // of the gain in a step: actions this close share the probability
    constexpr double least_weight = 0.1;
    const double temperature = ties * incumbent.step_gain(run.sizes());
    run.oracle().backward({guess_}, [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
      candidate.respond(host_, at, q, temperature);
    });
    candidate.follow(run);
    incumbent.offer(run, candidate, candidate.exploitability(run));

    double along = 0, square = 0;
    for (size_t i = 0; i < guess_.size(); ++i) {
      const double gap = candidate.neighbourhood[i] - guess_[i], turn = last_gap_[i] - gap;
      along += last_gap_[i] * turn;
      square += turn * turn;
      last_gap_[i] = gap;
    }
    if (along > 0)
      weight_ = std::clamp(weight_ * along / square, least_weight, 1.0);  // a guess stays possible
    for (size_t i = 0; i < guess_.size(); ++i) guess_[i] += weight_ * last_gap_[i];
  }

 private:
  gmfg::Host host_;
  gmfg::Numbers guess_, last_gap_;
  double weight_ = 1;
};
