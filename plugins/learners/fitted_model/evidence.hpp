// The samples: trajectories from the initial law, summed into records. It keeps a bounded number of probes,
// so its memory does not follow the budget.
#pragma once

#include "../parts/walkers.hpp"
#include "records.hpp"

class Evidence {
 public:
  static constexpr int32_t most_probes = 48, least_probes = 12;
  static constexpr double most_bytes = 1 << 23;  // of records and neighbourhoods, beyond the least probes

  Records rewards, transitions, terminal_rewards;
  Probes probes;
  gmfg::Field visits;  // of each pair in each class at each time

  static double bytes(const gmfg::Sizes& sizes) {
    constexpr double records_in_cell = 4;  // a guess: a reward and three next states
    const double probe =
        sizes.neighbourhood_bytes() + records_in_cell * sizeof(Record) / 8 * sizes.policy().bytes();
    return std::min(most_probes * probe, most_bytes + (least_probes + 1) * probe);
  }

  void start(const gmfg::Host& host, const gmfg::Run& run) {
    host_ = host;
    const gmfg::Sizes& sizes = run.sizes();
    const gmfg::Declarations declared = run.declarations();
    const size_t pairs = sizes.actions * sizes.states;
    rewards.start({false, declared.reward_ignores, pairs, 0, sizes.steps()}, sizes);
    transitions.start({true, declared.transition_ignores, pairs, 0, sizes.steps()}, sizes);
    terminal_rewards.start(
        {false, GMFG_IGNORES_TIME, declared.has_terminal_reward ? sizes.states : 0, sizes.horizon, 1}, sizes);
    probes.start(sizes);
    visits = gmfg::Field(sizes.policy());
  }
  void state(gmfg::Archive& archive) {
    for (Records* records : all()) records->state(archive);
    probes.state(archive);
    archive(visits);
  }

  // Calls sample_all(), in which `sample` may be called in this neighbourhood. Returns the probe's number.
  template <class Sample>
  int32_t probe(const gmfg::Run& run, gmfg::Input neighbourhood, const Sample& sample_all) {
    while (probes.count() >= most_probes ||
           (probes.count() >= least_probes && held_bytes(run) > most_bytes)) {
      const int32_t oldest = probes.forget_oldest();
      for (Records* records : all()) records->forget(oldest);
    }
    neighbourhood_ = neighbourhood;
    const int32_t number = probes.add(neighbourhood);
    for (Records* records : all()) {
      for (size_t block = 0; block < records->tallies.size(); ++block)
        records->tallies[block].begin(records->subject, run.sizes().block(block));
    }
    sample_all();
    for (Records* records : all()) records->take_tallies(run, number);
    return number;
  }

  // So many trajectories in each class. No two calls may share a stream.
  void sample(const gmfg::Run& run, gmfg::FieldView policy, int64_t trajectories, int length,
              int64_t stream) {
    constexpr size_t most_agents = 4096;
    const gmfg::Sizes& sizes = run.sizes();
    for_blocks(run, walkers_, 10.0 * length * static_cast<double>(trajectories),
               [&](gmfg::Place at, Walkers& walkers) {
                 const auto at_once = static_cast<int64_t>(most_agents / at.block.width + 1);
                 walkers.begin(host_, run, at.block, stream);
                 for (int64_t done = 0; done < trajectories; done += at_once) {
                   walkers.renew(std::min(at_once, trajectories - done));
                   walkers.place(run.initial().tile(at.block, 0));
                   for (int taken = 0; taken < length; ++taken) {
                     at.time = sizes.stationary() ? 0 : taken;
                     step(run, at, policy, walkers);
                   }
                   at.time = sizes.horizon;
                   if (terminal_rewards.subject.pairs > 0) finish(run, at, walkers);
                 }
               });
  }

 private:
  std::array<Records*, 3> all() { return {&rewards, &transitions, &terminal_rewards}; }
  double held_bytes(const gmfg::Run& run) {
    double sum = probes.count() * run.sizes().neighbourhood_bytes();
    for (const Records* records : all()) sum += static_cast<double>(records->bytes());
    return sum;
  }

  void step(const gmfg::Run& run, const gmfg::Place& at, gmfg::FieldView policy, Walkers& walkers) {
    const gmfg::Tile<double> seen = visits.tile(at.block, at.time);
    walkers.act(policy.tile(at.block, at.time));
    walkers.step(run, at, neighbourhood_);
    for (size_t first = 0; first < walkers.count(); first += seen.width) {
      for (size_t lane = 0, agent = first; lane < seen.width; ++lane, ++agent) {
        const size_t pair = walkers.actions[agent] * seen.states + walkers.states[agent];
        rewards.tallies[at.block.index].add(pair, at.time, lane, 0, walkers.rewards[agent]);
        transitions.tallies[at.block.index].add(pair, at.time, lane, walkers.next_states[agent], 0);
        ++seen[pair * seen.width + lane];
      }
    }
    walkers.arrive();
  }

  void finish(const gmfg::Run& run, const gmfg::Place& at, Walkers& walkers) {
    walkers.step(run, at, neighbourhood_);
    for (size_t agent = 0; agent < walkers.count(); ++agent) {
      terminal_rewards.tallies[at.block.index].add(walkers.states[agent], at.time, agent % at.block.width, 0,
                                                   walkers.rewards[agent]);
    }
  }

  gmfg::Host host_;
  gmfg::Input neighbourhood_;
  std::vector<Walkers> walkers_;  // for each worker
};
