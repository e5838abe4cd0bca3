// The trajectories that one iteration samples in one block. The first half follow the policy, and so show
// its population. The second half explore.
#pragma once

#include "../parts/walkers.hpp"

struct Step {
  int32_t state, action, next_state;
  double reward;
};

struct BatchPlan {
  int64_t iteration;
  size_t pairs;  // of trajectories, for each class
  int length;
  gmfg::FieldView following, exploring, start;
  double persistence;  // the chance that an explorer repeats its last action
};

class alignas(64) Batch {
 public:
  void sample(const gmfg::Host& host, const gmfg::Run& run, gmfg::Place at, const BatchPlan& plan,
              gmfg::Input neighbourhood) {
    walkers_.begin(host, run, at.block, plan.iteration, 2 * plan.pairs);
    const size_t agents = walkers_.count(), followers = agents / 2;
    const gmfg::Tile<const double> here = plan.start.tile(at.block, 0),
                                   initial = run.initial().tile(at.block, 0);
    walkers_.draw(here.states, walkers_.states.data(), [=](size_t state, size_t agent, size_t lane) {
      return (agent < followers ? here : initial)(state, lane);
    });
    steps_.resize(agents * plan.length);
    for (int taken = 0; taken < plan.length; ++taken) {
      at.time = run.sizes().stationary() ? 0 : taken;
      const gmfg::Tile<const double> following = plan.following.tile(at.block, at.time),
                                     exploring = plan.exploring.tile(at.block, at.time);
      const int32_t* states = walkers_.states.data();
      const Step* earlier = at_step(std::max(taken - 1, 0)).data();
      const double persistence = taken > 0 ? plan.persistence : 0;
      walkers_.draw(following.actions, walkers_.actions.data(),
                    [=](size_t action, size_t agent, size_t lane) {
                      if (agent < followers) return following(states[agent], action, lane);
                      return (1 - persistence) * exploring(states[agent], action, lane) +
                             (earlier[agent].action == static_cast<int32_t>(action) ? persistence : 0);
                    });
      walkers_.step(run, at, neighbourhood);
      for (size_t agent = 0; agent < agents; ++agent)
        steps_[taken * agents + agent] = {states[agent], walkers_.actions[agent], walkers_.next_states[agent],
                                          walkers_.rewards[agent]};
      walkers_.arrive();
    }
    if (run.sizes().stationary()) return;
    at.time = plan.length;
    walkers_.step(run, at, neighbourhood);
  }

  // Steps lie as [step][copy][lane].
  std::span<const Step> steps() const { return steps_; }
  std::span<const Step> at_step(int taken) const {
    return steps().subspan(taken * walkers_.count(), walkers_.count());
  }
  std::span<const Step> followers_at_step(int taken) const {
    return at_step(taken).first(walkers_.count() / 2);
  }
  gmfg::Input terminal_rewards() const { return walkers_.rewards; }

 private:
  Walkers walkers_;
  std::vector<Step> steps_;
};

// Calls visit(step, lane).
template <class Visit>
void for_lanes(std::span<const Step> steps, size_t width, const Visit& visit) {
  for (size_t first = 0; first < steps.size(); first += width) {
    for (size_t lane = 0; lane < width; ++lane) visit(steps[first + lane], lane);
  }
}
