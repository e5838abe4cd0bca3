// Tabular SARSA or Q-learning along one trajectory for each class, in a frozen neighbourhood.
#pragma once

#include "walkers.hpp"

class TemporalDifference {
 public:
  struct Rule {
    bool off_policy = false;  // Q-learning: the target takes the best next action
    double exploration = 0;   // the chance of a uniform action
    double offset = 0;        // visit n of a pair has the step (offset + 1) / (offset + n)
  };

  gmfg::Field q, visits;

  void start(const gmfg::Host& host, const gmfg::Run& run, const Rule& rule) {
    host_ = host;
    rule_ = rule;
    q = visits = gmfg::Field(run.sizes().policy());
    rows_ = chances_ = gmfg::TileScratch(run.sizes());
  }

  // `length` is episodes, or steps when stationary. Agents start from `start` at time 0, and each state
  // that they reach is counted in `arrivals`, if there is one.
  void learn(const gmfg::Run& run, int64_t iteration, int64_t length, gmfg::Input neighbourhood,
             gmfg::FieldView start, gmfg::FieldSpan<double> arrivals = {}) {
    const gmfg::Sizes& sizes = run.sizes();
    const bool stationary = sizes.stationary();
    const int64_t episodes = stationary ? 1 : length, steps = stationary ? length : sizes.horizon;
    for_blocks(run, walkers_, static_cast<double>(length) * sizes.steps(),
               [&](gmfg::Place at, Walkers& walkers) {
                 walkers.begin(host_, run, at.block, iteration);
                 for (int64_t episode = 0; episode < episodes; ++episode) {
                   at.time = 0;
                   walkers.place(start.tile(at.block, 0));
                   choose(run, at, iteration, walkers);
                   for (int64_t step = 0; step < steps; ++step) {
                     const gmfg::Place next{at.worker, at.block, stationary ? 0 : at.time + 1};
                     learn_step(run, at, next, iteration, neighbourhood, walkers);
                     if (arrivals.data() != nullptr) count(walkers, arrivals.tile(at.block, next.time));
                     at = next;
                   }
                 }
               });
  }

  static void count(const Walkers& walkers, gmfg::Tile<double> arrivals) {
    const int32_t* states = walkers.states.data();
    for (size_t first = 0; first < walkers.count(); first += arrivals.width) {
      for (size_t lane = 0; lane < arrivals.width; ++lane) ++arrivals(states[first + lane], lane);
    }
  }

 private:
  // The walkers' rows of Q, as a tile of one state.
  static gmfg::Tile<double> one_state(gmfg::Tile<double> room) {
    return {room.data, room.actions, 1, room.width};
  }

  void choose(const gmfg::Run& run, const gmfg::Place& at, int64_t iteration, Walkers& walkers) {
    const gmfg::Tile<double> table = q.tile(at.block, at.time), rows = one_state(rows_[at]),
                             chances = one_state(chances_[at]);
    const int32_t* states = walkers.states.data();
    for (size_t action = 0; action < rows.actions; ++action) {
      for (size_t lane = 0; lane < rows.width; ++lane)
        rows(0, action, lane) = table(states[lane], action, lane);
    }
    run.apply_policy(iteration, rows, chances);
    const double kept = 1 - rule_.exploration, spread = rule_.exploration / static_cast<double>(rows.actions);
    walkers.draw(rows.actions, walkers.actions.data(), [=](size_t action, size_t /*agent*/, size_t lane) {
      return kept * chances(0, action, lane) + spread;
    });
  }

  void learn_step(const gmfg::Run& run, const gmfg::Place& at, const gmfg::Place& next, int64_t iteration,
                  gmfg::Input neighbourhood, Walkers& walkers) {
    const gmfg::Tile<double> table = q.tile(at.block, at.time), counts = visits.tile(at.block, at.time);
    const size_t width = table.width;
    const double discount = run.sizes().discount, offset = rule_.offset;
    walkers.step(run, at, neighbourhood);
    walkers.entries.resize(width);
    walkers.targets.assign(walkers.rewards.begin(), walkers.rewards.end());
    size_t* entries = walkers.entries.data();
    double* targets = walkers.targets.data();
    for (size_t lane = 0; lane < width; ++lane)
      entries[lane] =
          static_cast<size_t>(&table(walkers.states[lane], walkers.actions[lane], lane) - table.data);
    walkers.arrive();

    if (next.time == run.sizes().steps()) {
      walkers.step(run, next, neighbourhood);
      for (size_t lane = 0; lane < width; ++lane) targets[lane] += discount * walkers.rewards[lane];
    } else {
      choose(run, next, iteration, walkers);
      const gmfg::Columns<const double> rows{rows_[at].data, table.actions, width};
      for (size_t lane = 0; lane < width; ++lane)
        targets[lane] += discount * rows[lane][rule_.off_policy ? rows[lane].best() : walkers.actions[lane]];
    }
    for (size_t lane = 0; lane < width; ++lane) {
      const size_t entry = entries[lane];
      table[entry] += (offset + 1) / (offset + ++counts[entry]) * (targets[lane] - table[entry]);
    }
  }

  gmfg::Host host_;
  Rule rule_;
  gmfg::TileScratch rows_, chances_;
  std::vector<Walkers> walkers_;
};
