// Tabular SARSA or Q-learning along one trajectory for each class, in a frozen neighbourhood.
#pragma once

#include "legal_actions.hpp"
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
    const size_t width = run.sizes().block_width;
    if (run.sizes().tile_size() > INT32_MAX)
      throw gmfg::BadInput("the game has too many states and actions for a table of Q");
    lessons_.assign(run.sizes().workers,
                    {gmfg::Aligned<int32_t>(width), {}, gmfg::Numbers(width), gmfg::Numbers(width)});
  }

  // `length` is episodes, or steps when stationary. Agents start from `start` at time 0, and each state
  // that they reach is counted in `arrivals`, if there is one.
  void learn(const gmfg::Run& run, int64_t iteration, int64_t length, gmfg::Input neighbourhood,
             gmfg::FieldView start, gmfg::FieldSpan<double> arrivals = {}) {
    const gmfg::Sizes& sizes = run.sizes();
    const bool stationary = sizes.stationary();
    const int64_t episodes = stationary ? 1 : length, steps = stationary ? length : sizes.horizon;
    legal_.follow(run, neighbourhood);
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

  // With the actions marked that were illegal in the last lesson.
  gmfg::Tile<const double> legal_q(const gmfg::Place& at) {
    return legal_.marked(at, q.tile(at.block, at.time));
  }

  static void count(const Walkers& walkers, gmfg::Tile<double> arrivals) {
    const int32_t* states = walkers.states.data();
    for (size_t first = 0; first < walkers.count(); first += arrivals.width) {
      for (size_t lane = 0; lane < arrivals.width; ++lane) ++arrivals(states[first + lane], lane);
    }
  }

 private:
  // For each lane: the entry of Q that is being learned, and its target.
  struct alignas(64) Lesson {
    gmfg::Aligned<int32_t> entries;
    gmfg::Numbers targets, counts, choices;
  };

  // Draws actions, and leaves the walkers' rows of Q in rows_, as [action][lane].
  void choose(const gmfg::Run& run, const gmfg::Place& at, int64_t iteration, Walkers& walkers) {
    const gmfg::Tile<double> table = q.tile(at.block, at.time);
    const gmfg::Tile<double> rows{rows_[at].data, table.actions, 1, table.width},
        chances{chances_[at].data, table.actions, 1, table.width};
    host_.vectorised([=, states = walkers.states.data()] {
      const auto width = static_cast<int32_t>(rows.width);
      for (size_t action = 0; action < rows.actions; ++action) {
        const double* plane = &table(0, action, 0);
        double* row = &rows(0, action, 0);
        GMFG_INDEPENDENT
        for (int32_t lane = 0; lane < width; ++lane) row[lane] = plane[states[lane] * width + lane];
      }
    });
    if (legal_.any()) return choose_legal(run, at, iteration, walkers, rows, chances);
    run.apply_policy(iteration, rows, chances);
    const double kept = 1 - rule_.exploration, spread = rule_.exploration / static_cast<double>(rows.actions);
    walkers.draw(rows.actions, walkers.actions.data(), [=](size_t action, size_t /*agent*/, size_t lane) {
      return kept * chances(0, action, lane) + spread;
    });
  }

  // The same, where exploration spreads over the legal actions alone.
  void choose_legal(const gmfg::Run& run, const gmfg::Place& at, int64_t iteration, Walkers& walkers,
                    gmfg::Tile<double> rows, gmfg::Tile<double> chances) {
    const auto legal = legal_.in(at);
    const size_t plane = run.sizes().states * rows.width;
    double* choices = lessons_[at.worker].choices.data();
    for (size_t lane = 0; lane < rows.width; ++lane) {
      choices[lane] = 0;
      for (size_t action = 0; action < rows.actions; ++action) {
        const bool allowed = legal(action * plane + walkers.states[lane] * rows.width + lane);
        if (!allowed) rows(0, action, lane) = gmfg::illegal;
        choices[lane] += allowed ? 1 : 0;
      }
    }
    run.apply_policy(iteration, rows, chances);
    walkers.draw(rows.actions, walkers.actions.data(),
                 [=, exploration = rule_.exploration](size_t action, size_t /*agent*/, size_t lane) {
                   return rows(0, action, lane) > gmfg::illegal
                              ? std::lerp(chances(0, action, lane), 1 / choices[lane], exploration)
                              : 0;
                 });
  }

  // Adds to each target its row of Q at the chosen action, or at the best one.
  void add_next_values(const gmfg::Place& at, const Walkers& walkers, double discount, double* targets) {
    host_.vectorised([=, rows = rows_[at], chosen = walkers.actions.data(), best = rule_.off_policy] {
      for (size_t lane = 0; best && lane < rows.width; ++lane) {
        const gmfg::Row<const double> row(rows.data + lane, static_cast<int>(rows.actions), rows.width);
        targets[lane] += discount * row[row.best()];
      }
      for (int32_t action = 0; !best && action < static_cast<int32_t>(rows.actions); ++action) {
        GMFG_INDEPENDENT
        for (size_t lane = 0; lane < rows.width; ++lane) {
          const double value = discount * rows[action * rows.width + lane];
          targets[lane] += chosen[lane] == action ? value : 0;
        }
      }
    });
  }

  void learn_step(const gmfg::Run& run, const gmfg::Place& at, const gmfg::Place& next, int64_t iteration,
                  gmfg::Input neighbourhood, Walkers& walkers) {
    const gmfg::Tile<double> table = q.tile(at.block, at.time), counts = visits.tile(at.block, at.time);
    const auto width = static_cast<int32_t>(table.width);
    const double discount = run.sizes().discount;
    Lesson& lesson = lessons_[at.worker];
    walkers.step(run, at, neighbourhood);
    lesson.targets.swap(walkers.rewards);
    walkers.rewards.resize(table.width);
    int32_t* entries = lesson.entries.data();
    double *targets = lesson.targets.data(), *seen = lesson.counts.data();
    host_.vectorised([=, states = walkers.states.data(), actions = walkers.actions.data(),
                      state_count = static_cast<int32_t>(table.states)] {
      GMFG_INDEPENDENT
      for (int32_t lane = 0; lane < width; ++lane)
        entries[lane] = (actions[lane] * state_count + states[lane]) * width + lane;
    });
    for (int32_t lane = 0; lane < width; ++lane) seen[lane] = ++counts[entries[lane]];
    walkers.arrive();

    if (next.time == run.sizes().steps()) {
      walkers.step(run, next, neighbourhood);
      for (int32_t lane = 0; lane < width; ++lane) targets[lane] += discount * walkers.rewards[lane];
    } else {
      choose(run, next, iteration, walkers);
      add_next_values(at, walkers, discount, targets);
    }
    host_.vectorised([=, offset = rule_.offset] {
      GMFG_INDEPENDENT
      for (int32_t lane = 0; lane < width; ++lane) {
        const double old = table.data[entries[lane]];
        targets[lane] = old + (offset + 1) / (offset + seen[lane]) * (targets[lane] - old);
      }
    });
    for (int32_t lane = 0; lane < width; ++lane) table[entries[lane]] = targets[lane];
  }

  gmfg::Host host_;
  Rule rule_;
  LegalActions legal_;
  gmfg::TileScratch rows_, chances_;
  std::vector<Walkers> walkers_;
  std::vector<Lesson> lessons_;  // for each worker
};
