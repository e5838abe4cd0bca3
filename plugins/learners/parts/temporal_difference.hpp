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
    const gmfg::Numbers lanes(run.sizes().block_width);
    lessons_.assign(run.sizes().workers, {{}, {}, lanes});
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
#pragma GCC unroll 4
      for (size_t lane = 0; lane < arrivals.width; ++lane) ++arrivals(states[first + lane], lane);
    }
  }

 private:
  // For each lane: the action that is being learned, its target, and the number of legal actions.
  struct alignas(64) Lesson {
    gmfg::Aligned<int32_t> actions;
    gmfg::Numbers targets, choices;
  };

  // Draws actions, and leaves the walkers' rows of Q in rows_, as [action][lane].
  void choose(const gmfg::Run& run, const gmfg::Place& at, int64_t iteration, Walkers& walkers) {
    const gmfg::Tile<double> table = q.tile(at.block, at.time);
    const gmfg::Tile<double> rows{rows_[at].data, table.actions, 1, table.width},
        chances{chances_[at].data, table.actions, 1, table.width};
    const int32_t* states = walkers.states.data();
    // Single loads beat a gather on many processors, and two actions at a time share the work of finding
    // them.
    for (size_t action = 0, width = rows.width; action < rows.actions; action += 2) {
      const size_t other = std::min(action + 1, rows.actions - 1);
      const double *first = &table(0, action, 0), *second = &table(0, other, 0);
      double *first_row = &rows(0, action, 0), *second_row = &rows(0, other, 0);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < width; ++lane) {
        const size_t column = states[lane] * width + lane;
        first_row[lane] = first[column];
        second_row[lane] = second[column];
      }
    }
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

  // Writes the value of each lane's row of Q at the chosen action, or at the best one.
  static void next_values(gmfg::Tile<const double> rows, const int32_t* chosen, bool best, double* values) {
    GMFG_INDEPENDENT
    for (size_t lane = 0; lane < rows.width; ++lane) values[lane] = rows[lane];
    for (int32_t action = 1; action < static_cast<int32_t>(rows.actions); ++action) {
      GMFG_INDEPENDENT
      for (size_t lane = 0; lane < rows.width; ++lane) {
        const double value = rows[action * rows.width + lane], before = values[lane];
        values[lane] = best ? std::max(value, before) : chosen[lane] == action ? value : before;
      }
    }
  }

  void learn_step(const gmfg::Run& run, const gmfg::Place& at, const gmfg::Place& next, int64_t iteration,
                  gmfg::Input neighbourhood, Walkers& walkers) {
    const gmfg::Tile<double> table = q.tile(at.block, at.time), counts = visits.tile(at.block, at.time);
    const size_t width = table.width;
    Lesson& lesson = lessons_[at.worker];
    walkers.step(run, at, neighbourhood);
    const int32_t *states = walkers.states.data(), *actions = walkers.actions.data();
    double* targets = walkers.rewards.data();
    lesson.actions.swap(walkers.actions);
    lesson.targets.swap(walkers.rewards);
    walkers.actions.resize(width);
    walkers.rewards.resize(width);
    walkers.arrive();  // the old states stay where they are, for a last step writes none

    const bool ends = next.time == run.sizes().steps();
    ends ? walkers.step(run, next, neighbourhood) : choose(run, next, iteration, walkers);
    host_.vectorised([=, rule = rule_, rows = rows_[at], discount = run.sizes().discount,
                      chosen = walkers.actions.data(), later = walkers.rewards.data()] {
      if (!ends) next_values(rows, chosen, rule.off_policy, later);
      GMFG_INDEPENDENT
      for (size_t lane = 0; lane < width; ++lane) targets[lane] += discount * later[lane];
      const double offset = rule.offset;
      double *values = table.data, *visited = counts.data;
#pragma GCC unroll 4
      for (size_t lane = 0, plane = table.columns(); lane < width; ++lane) {
        const size_t entry = actions[lane] * plane + states[lane] * width + lane;
        const double value = values[entry], step = (offset + 1) / (offset + ++visited[entry]);
        values[entry] = value + step * (targets[lane] - value);
      }
    });
  }

  gmfg::Host host_;
  Rule rule_;
  LegalActions legal_;
  gmfg::TileScratch rows_, chances_;
  std::vector<Walkers> walkers_;
  std::vector<Lesson> lessons_;  // for each worker
};
