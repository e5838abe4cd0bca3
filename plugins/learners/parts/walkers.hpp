// Simulated agents in the classes of one block, `copies` in each. Every array is [copies][width]. A class
// draws from its own random stream, so results do not depend on the blocks or the threads.
#pragma once

#include <gmfg/gmfg.hpp>

// A stationary one is cut where the discount has left little of it.
inline int trajectory_length(const gmfg::Sizes& sizes) {
  return sizes.stationary() ? static_cast<int>(std::clamp(4 / (1 - sizes.discount), 50.0, 500.0))
                            : sizes.horizon;
}

class alignas(64) Walkers {
 public:
  gmfg::Aligned<int32_t> states, actions, next_states;
  gmfg::Numbers rewards;

  // Learners that sample twice in an iteration give each use its own `purpose`.
  void begin(const gmfg::Host& host, const gmfg::Run& run, const gmfg::Block& block, int64_t iteration,
             size_t copies = 1, uint64_t purpose = 0) {
    host_ = host;
    width_ = block.width;
    draws_ = purpose << 56U;
    keys_.resize(width_);
    run.random_keys(iteration, block, keys_.data());
    renew(copies);
  }
  // Other agents, who draw further from the same streams.
  void renew(size_t copies) {
    copies_ = copies;
    for (auto* indices : {&states, &actions, &next_states}) indices->resize(count());
    for (auto* numbers : {&rewards, &uniforms_}) numbers->resize(count());
    seeds_.resize(count());
  }

  size_t count() const { return copies_ * width_; }

  // Draws, for each agent, one of `choices` with the probability chance(choice, agent, lane).
  template <class Chance>
  void draw(size_t choices, int32_t* __restrict drawn, const Chance& chance) {
    host_.vectorised([&, width = width_, copies = copies_, left = uniforms_.data()] {
      fill_random([=](size_t agent, uint64_t bits) {
        left[agent] = gmfg::to_uniform(bits);
        drawn[agent] = 0;
      });
      for (size_t choice = 0; choice + 1 < choices; ++choice) {
        for (size_t first = 0; first < copies * width; first += width) {
          GMFG_INDEPENDENT
          for (size_t lane = 0; lane < width; ++lane) {
            const size_t agent = first + lane;
            left[agent] -= chance(choice, agent, lane);
            drawn[agent] += left[agent] >= 0 ? 1 : 0;
          }
        }
      }
    });
  }

  void place(gmfg::Tile<const double> law) {
    draw(law.states, states.data(),
         [law](size_t state, size_t /*agent*/, size_t lane) { return law(state, lane); });
  }

  void act(gmfg::Tile<const double> policy) {
    draw(policy.actions, actions.data(),
         [policy, at = states.data()](size_t action, size_t agent, size_t lane) {
           return policy(at[agent], action, lane);
         });
  }

  // Fills next_states and rewards; at the terminal time, only the rewards.
  void step(const gmfg::Run& run, const gmfg::Place& at, gmfg::Input neighbourhood) {
    host_.vectorised([this, seeds = seeds_.data()] {
      fill_random([=](size_t agent, uint64_t bits) { seeds[agent] = bits; });
    });
    run.simulate(at, neighbourhood,
                 {copies_, states.data(), actions.data(), seeds_.data(), next_states.data(), rewards.data()});
  }

  void arrive() { states.swap(next_states); }

 private:
  template <class Take>
  void fill_random(const Take& take) {
    const uint64_t* keys = keys_.data();
    const size_t width = width_, copies = copies_;
    const uint64_t first = std::exchange(draws_, draws_ + copies);
    for (size_t copy = 0; copy < copies; ++copy) {
      GMFG_INDEPENDENT
      for (size_t lane = 0; lane < width; ++lane)
        take(copy * width + lane, gmfg::random_bits(keys[lane], first + copy));
    }
  }

  gmfg::Host host_;
  size_t copies_ = 0, width_ = 0;
  uint64_t draws_ = 0;
  gmfg::Aligned<uint64_t> keys_, seeds_;
  gmfg::Numbers uniforms_;
};

// Calls body(place, walkers) for each block in parallel. Each takes about `samples` steps for a class.
template <class Body>
void for_blocks(const gmfg::Run& run, std::vector<Walkers>& walkers, double samples, const Body& body) {
  const gmfg::Sizes& sizes = run.sizes();
  walkers.resize(sizes.workers);
  run.parallel_for(sizes.blocks(), 5 * samples * static_cast<double>(sizes.block_width),
                   [&](size_t worker, size_t block) {
                     body(gmfg::Place{worker, sizes.block(block), 0}, walkers[worker]);
                   });
}
