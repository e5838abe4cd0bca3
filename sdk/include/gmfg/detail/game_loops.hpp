// The batch loops around a game's scalar functions. They are inlined with them, and the compiler
// vectorises across the lanes.
#pragma once

#include <gmfg/detail/arguments.hpp>
#include <gmfg/host.hpp>

#include <algorithm>
#include <limits>
#include <new>
#include <stdexcept>

namespace gmfg::detail {

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_reading(unsigned feature, unsigned features,
                                                                unsigned layers) {
  if (feature == Neighbourhood::missing_layer)
    throw std::out_of_range("it reads a layer that it does not declare: its layers run from 0 to " +
                            std::to_string(layers - 1));
  throw std::out_of_range("it reads near[" + std::to_string(static_cast<int>(feature)) +
                          "], but its features run from 0 to " + std::to_string(features - 1));
}

// The members `Varying` come from batch.own.
template <class G, auto... Varying>
class GameLoops {
 public:
  GameLoops(const G& game, const gmfg_batch& batch, unsigned features, unsigned layers)
      : game_(game),
        features_(features),
        layers_(layers),
        time_{batch.time},
        count_(batch.count),
        labels_(batch.labels),
        near_(batch.neighbourhood),
        stride_(batch.stride) {
    if (batch.size < sizeof batch) return;  // an older host
    derived_ = batch.derived;
    own_ = batch.own;
    own_stride_ = batch.own_stride;
  }

  void rewards(gmfg_pairs pairs, double* __restrict out) const {
    const size_t plane = static_cast<size_t>(pairs.states) * count_;
    if constexpr (SignatureOf<&G::reward>::indices == 1) {
      reward_planes<1>(pairs, 0, out);
      for (int a = 1; a < pairs.actions; ++a) std::copy_n(out, plane, out + a * plane);
    } else {
      int a = 0;  // two actions at a time share the terms of the state alone
      for (; a + 2 <= pairs.actions; a += 2) reward_planes<2>(pairs, pairs.first_action + a, out + a * plane);
      if (a < pairs.actions) reward_planes<1>(pairs, pairs.first_action + a, out + a * plane);
    }
  }

  template <auto Legal>
  void legal(gmfg_pair_list pairs, double* __restrict out) const {
    if (is_one_lane()) {
      GMFG_INDEPENDENT
      for (size_t pair = 0; pair < pairs.count; ++pair)
        out[pair] = at<Legal>(0, pairs.states[pair], pairs.actions[pair]) ? 1 : 0;
      return;
    }
    for (size_t pair = 0; pair < pairs.count; ++pair, out += count_) {
      const int state = pairs.states[pair], action = pairs.actions[pair];
      GMFG_INDEPENDENT
      for (size_t lane = 0; lane < count_; ++lane) out[lane] = at<Legal>(lane, state, action) ? 1 : 0;
    }
  }

  // A reward under a condition seldom vectorises, so the loops run over what is legal: the lanes of a pair,
  // or with a single lane, the pairs.
  void legal_rewards(gmfg_pair_list pairs, const double* __restrict legal, double* __restrict out) const {
    std::fill_n(out, pairs.count * count_, 0.0);
    if (is_one_lane()) return legal_rewards_of_lane(pairs, legal, out);
    for (size_t pair = 0; pair < pairs.count; ++pair, legal += count_, out += count_) {
      const int state = pairs.states[pair], action = pairs.actions[pair];
      size_t allowed = 0;
      for (size_t lane = 0; lane < count_; ++lane) allowed += legal[lane] != 0 ? 1 : 0;
      for (size_t first = 0, end = count_; allowed > 0; allowed -= end - first, first = end) {
        if (allowed < count_) {
          while (legal[first] == 0) ++first;
          for (end = first + 1; end < count_ && legal[end] != 0;) ++end;
        }
        GMFG_INDEPENDENT
        for (size_t lane = first; lane < end; ++lane) out[lane] = at<&G::reward>(lane, state, action);
      }
    }
  }

  template <auto Hook>
  void derive(void* out) const {
    using Result = typename SignatureOf<Hook>::Result;
    for (size_t lane = 0; lane < count_; ++lane)
      new (static_cast<Result*>(out) + lane) Result(in_lane<Hook, 0>(lane));
  }

  void terminal_rewards(int first_state, int states, double* __restrict out) const {
    for (int s = 0; s < states; ++s, out += count_) {
      for (size_t lane = 0; lane < count_; ++lane) out[lane] = terminal_reward(lane, first_state + s);
    }
  }

  void transitions(int state, int action, gmfg_successors& out) const {
    const gmfg_successors room = out;
    int fewest = std::numeric_limits<int>::max(), most = 0;
    GMFG_INDEPENDENT
    for (size_t lane = 0; lane < count_; ++lane) {
      const int used = list(lane, state, action, room);
      fewest = std::min(fewest, used);
      most = std::max(most, used);
    }
    out.used = static_cast<size_t>(most);
    if (fewest == most || out.used > room.capacity) return;
    std::fill_n(room.states, out.used * count_, state);  // lanes differ in length: pad, and list again
    std::fill_n(room.probabilities, out.used * count_, 0.0);
    for (size_t lane = 0; lane < count_; ++lane) list(lane, state, action, room);
  }

  void step(const gmfg_agents& agents) const {
    for (size_t first = 0; first < agents.copies * count_; first += count_) {
      step_lanes(agents.states + first, agents.actions + first, agents.seeds + first,
                 agents.next_states + first, agents.rewards + first);
    }
  }

  void terminal_step(const gmfg_agents& agents) const {
    for (size_t i = 0; i < agents.copies * count_; ++i)
      agents.rewards[i] = terminal_reward(i % count_, agents.states[i]);
  }

  void finish() const {
    if (furthest_ >= features_) fail_reading(furthest_, features_, layers_);
  }

 private:
  decltype(auto) game_in([[maybe_unused]] size_t lane) const {
    if constexpr (sizeof...(Varying) == 0) {
      return (game_);
    } else {
      G own = game_;  // the compiler keeps only the members that are read
      size_t number = 0;
      ((own.*Varying = own_[number++ * own_stride_ + lane]), ...);
      return own;
    }
  }

  template <auto Function, size_t Leading, class... Arguments>
  auto in_lane(size_t lane, Arguments&&... arguments) const {
    return invoke<Function, Leading>(game_in(lane), arguments...,
                                     Neighbourhood(near_ + lane, stride_, features_, furthest_, layers_),
                                     Time{time_}, Label{labels_[lane]}, DerivedOfLane{derived_, lane});
  }

  template <auto Function, class... Extra>
  auto at(size_t lane, int state, int action, Extra&&... extra) const {
    return in_lane<Function, SignatureOf<Function>::pair_indices>(lane, state, action, extra...);
  }

  bool is_one_lane() const { return count_ == 1 && stride_ == 1; }

  void legal_rewards_of_lane(gmfg_pair_list pairs, const double* __restrict legal,
                             double* __restrict out) const {
    constexpr size_t chunk = 256;
    int32_t states[chunk], actions[chunk];
    size_t places[chunk];
    double rewards[chunk];
    for (size_t pair = 0; pair < pairs.count;) {
      size_t found = 0;
      for (; pair < pairs.count && found < chunk; ++pair) {
        states[found] = pairs.states[pair];
        actions[found] = pairs.actions[pair];
        places[found] = pair;
        found += legal[pair] != 0 ? 1 : 0;
      }
      GMFG_INDEPENDENT
      for (size_t i = 0; i < found; ++i) rewards[i] = at<&G::reward>(0, states[i], actions[i]);
      for (size_t i = 0; i < found; ++i) out[places[i]] = rewards[i];
    }
  }

  // SIMD runs across the lanes, or with a single lane, across the states.
  template <int Actions>
  void reward_planes(gmfg_pairs pairs, int first_action, double* __restrict out) const {
    const size_t plane = static_cast<size_t>(pairs.states) * count_;
    const auto write = [&](size_t lane, int state, size_t column) {
      double rewards[Actions];
      for (int a = 0; a < Actions; ++a) rewards[a] = at<&G::reward>(lane, state, first_action + a);
      for (int a = 0; a < Actions; ++a) out[a * plane + column] = rewards[a];
    };
    if (is_one_lane()) {
      GMFG_INDEPENDENT
      for (int s = 0; s < pairs.states; ++s) write(0, pairs.first_state + s, s);
      return;
    }
    for (int s = 0; s < pairs.states; ++s) {
      GMFG_INDEPENDENT
      for (size_t lane = 0; lane < count_; ++lane) write(lane, pairs.first_state + s, s * count_ + lane);
    }
  }

  double terminal_reward([[maybe_unused]] size_t lane, [[maybe_unused]] int state) const {
    if constexpr (requires { &G::terminal_reward; }) {
      return in_lane<&G::terminal_reward, 1>(lane, state);
    }
    return 0;
  }

  int list(size_t lane, int state, int action, const gmfg_successors& room) const {
    Tally tally{.states = room.states + lane,
                .probabilities = room.probabilities + lane,
                .stride = count_,
                .capacity = static_cast<int>(room.capacity)};
    at<&G::transition>(lane, state, action, Successors(tally));
    return tally.used;
  }

  void step_lanes(const int32_t* __restrict states, const int32_t* __restrict actions,
                  const uint64_t* __restrict seeds, int32_t* __restrict next_states,
                  double* __restrict rewards) const {
    GMFG_INDEPENDENT
    for (size_t lane = 0; lane < count_; ++lane) {
      if constexpr (requires { &G::step; }) {
        const Step taken = at<&G::step>(lane, states[lane], actions[lane], Random(seeds[lane]));
        next_states[lane] = taken.next_state;
        rewards[lane] = taken.reward;
      } else {
        Tally tally{.drawing = true, .draw = to_uniform(seeds[lane])};
        at<&G::transition>(lane, states[lane], actions[lane], Successors(tally));
        // No state is -1, so the host sees a row that is no distribution, and asks the model why.
        next_states[lane] = std::abs(tally.total - 1) - 1e3 * tally.least <= 1e-9 ? tally.drawn : -1;
        rewards[lane] = at<&G::reward>(lane, states[lane], actions[lane]);
      }
    }
  }

  // A local copy lets the compiler keep a small game's parameters in registers.
  std::conditional_t<std::is_trivially_copyable_v<G> && sizeof(G) <= 256, const G, const G&> game_;
  unsigned features_, layers_;
  mutable unsigned furthest_ = 0;  // the highest feature read
  int time_;
  size_t count_;
  const double* labels_;
  const double* near_;
  size_t stride_;
  const void* derived_ = nullptr;
  const double* own_ = nullptr;
  size_t own_stride_ = 0;
};

}  // namespace gmfg::detail
