// The fallback for finite games that are far from monotone, where Newton's method meets turning points.
//
// The unknown is the state values instead. Going forward, agents respond at each step to the neighbourhood
// that they really meet, so the population cannot swing past its own expectation; only their view of the
// future lags, and it is corrected by damped rounds while the temperature falls.
#pragma once

#include "regret.hpp"

class ClosedLoop {
 public:
  void start(const gmfg::Host& host, const gmfg::Sizes& sizes) {
    host_ = host;
    sizes_ = sizes;
    values_ = fresh_values_ = gmfg::Field(sizes.population());
  }
  void state(gmfg::Archive& archive) {
    archive(now_, rounds_, values_);
    if (now_.attempts == 0) return;
    if (best_.policy.empty()) best_ = Candidate(sizes_);
    archive(best_.policy, best_.neighbourhood);
  }
  // So far. Each asks the game date by date.
  int64_t passes() const { return 2 * rounds_; }

  // From the published answer. Each attempt is slower and more damped than the last, and every other is hot.
  void begin(const gmfg::Run& run) {
    run.oracle().backward({.neighbourhood = run.neighbourhood(), .values = values_});
    now_ = {.attempts = now_.attempts + 1, .temperature = now_.attempts % 2 == 0 ? warm : hot};
  }
  // Of this attempt. It may lead further than a better answer of another method.
  const Candidate& best() const { return best_; }
  double least_error() const { return now_.least_error; }
  bool ended() const { return now_.temperature < coldest || now_.unsettled > most_unsettled; }

  // The rounds of one temperature, or those up to a new best answer: the loop may pass it and not come back.
  void advance(const gmfg::Run& run, Incumbent& incumbent, Candidate& candidate) {
    const int64_t care = std::min(now_.attempts, most_care);
    const double best = incumbent.best;
    if (run.action_features()) std::ranges::copy(run.policy(), candidate.policy.data());
    while (incumbent.best == best) {
      const double regret = go_round(run, now_.temperature * incumbent.step_gain(run.sizes()),
                                     first_damping / static_cast<double>(care), candidate);
      if (regret < now_.least_regret) {
        const double error = candidate.exploitability(run);
        incumbent.offer(run, candidate, error);
        if (error < now_.least_error) best_ = candidate, now_.least_error = error;
      }
      now_.least_regret = std::min(now_.least_regret, regret);
      ++rounds_;
      if (++now_.round < first_rounds * care) continue;
      now_.round = 0;
      now_.temperature *= cooling;
      now_.unsettled = regret > settled * now_.temperature * incumbent.gain ? now_.unsettled + 1 : 0;
      return;
    }
  }

 private:
  // Temperatures are shares of the gain in a step.
  static constexpr double hot = 0.1, warm = 0.01, cooling = 0.8, coldest = 1e-10;
  static constexpr double first_damping = 0.1;
  static constexpr int64_t first_rounds = 30;  // in which that damping all but forgets the last temperature
  static constexpr int64_t most_care = 4;
  // A loop that loses this many times what its temperature explains is swinging, and colder ones will too.
  static constexpr double settled = 100;
  static constexpr int64_t most_unsettled = 10;

  struct Position {
    int64_t attempts = 0;
    double temperature = 0;
    int64_t round = 0, unsettled = 0;
    double least_regret = HUGE_VAL, least_error = HUGE_VAL;
  };

  // Returns the regret of the policy that it played.
  double go_round(const gmfg::Run& run, double temperature, double damping, Candidate& candidate) {
    const gmfg::Oracle oracle = run.oracle();
    oracle.forward({.policy = candidate.policy,
                    .population = candidate.population,
                    .neighbourhood = candidate.neighbourhood,
                    .values = values_},
                   [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
                     candidate.respond(host_, at, q, temperature);
                   });
    if (run.action_features()) candidate.follow(run);  // they were measured before the agents chose
    Regret regret(host_, run.sizes());
    oracle.backward({.neighbourhood = candidate.neighbourhood, .values = fresh_values_},
                    [&](const gmfg::Place& at, gmfg::Tile<const double> q) { regret.add(at, q, candidate); });
    for (size_t i = 0; i < values_.size(); ++i) values_[i] += damping * (fresh_values_[i] - values_[i]);
    return regret.total();
  }

  gmfg::Host host_;
  gmfg::Sizes sizes_;
  Candidate best_;
  Position now_;
  int64_t rounds_ = 0;
  gmfg::Field values_, fresh_values_;
};
