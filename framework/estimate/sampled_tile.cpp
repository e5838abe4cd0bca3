#include "estimate/sampled_tile.hpp"

#include <gmfg/random.hpp>

#include "game/simulator.hpp"

namespace gmfg::core {
namespace {

// Agents as [copy][lane], and the pair of each copy.
struct Crowd {
  std::vector<size_t> pairs;
  std::vector<int32_t> states, actions, next_states;
  std::vector<uint64_t> seeds;
  Numbers rewards;
  SuccessorLists lists;

  void add(size_t pair, size_t state_count, uint64_t key, const Block& block) {
    pairs.push_back(pair);
    states.insert(states.end(), block.width, static_cast<int32_t>(pair % state_count));
    actions.insert(actions.end(), block.width, static_cast<int32_t>(pair / state_count));
    for (size_t lane = 0; lane < block.width; ++lane) seeds.push_back(random_bits(key, block.first + lane));
  }
  void step(const Game& game, const Batch& batch) {
    next_states.resize(states.size());
    rewards.resize(states.size());
    simulate(game, batch,
             {pairs.size(), states.data(), actions.data(), seeds.data(), next_states.data(), rewards.data()},
             lists);
  }
  void clear() {
    pairs.clear();
    states.clear();
    actions.clear();
    seeds.clear();
  }
};

}  // namespace

int64_t SampledTile::sample(const Engine& engine, const Request& request) {
  constexpr size_t most_agents = 2048, none = SIZE_MAX;
  const Sizes& sizes = engine.sizes();
  const Batch batch = engine.classes().batch(request.at.block, request.at.time, request.neighbourhood);
  const bool acting = request.at.time < sizes.steps();
  const size_t width = batch.count, pairs = sizes.states * (acting ? sizes.actions : 1);
  rewards_.assign(pairs * width, 0);
  moves_.clear();
  std::vector<size_t> last_move(sizes.states * width, none);  // to each state
  int64_t steps = 0;
  Crowd crowd;
  const auto take_steps = [&] {
    Cancellation::poll();
    crowd.step(engine.problem().game(), batch);
    for (size_t copy = 0, agent = 0; copy < crowd.pairs.size(); ++copy) {
      const double share = 1 / static_cast<double>(request.draws[crowd.pairs[copy]]);
      for (size_t lane = 0; lane < width; ++lane, ++agent) {
        const size_t from = crowd.pairs[copy] * width + lane;
        rewards_[from] += share * crowd.rewards[agent];
        if (!acting) continue;
        const size_t to = crowd.next_states[agent] * width + lane;
        if (last_move[to] == none || moves_[last_move[to]].from != from) {
          last_move[to] = moves_.size();
          moves_.push_back({from, to, 0});
        }
        moves_[last_move[to]].probability += share;
        ++steps;
      }
    }
    crowd.clear();
  };
  for (size_t pair = 0; pair < pairs; ++pair) {
    const uint64_t key = random_bits(request.key, request.compares_actions ? pair % sizes.states : pair);
    for (int64_t draw = 0; draw < request.draws[pair]; ++draw) {
      crowd.add(pair, sizes.states, random_bits(key, draw), request.at.block);
      if (crowd.states.size() >= most_agents) take_steps();
    }
  }
  if (!crowd.pairs.empty()) take_steps();
  return steps;
}

void SampledTile::action_values(Input later, double discount, Numbers& q) const {
  q = rewards_;
  for (const Move& move : moves_) q[move.from] += discount * move.probability * later[move.to];
}

void SampledTile::push(const double* masses, double* next) const {
  for (const Move& move : moves_) next[move.to] += move.probability * masses[move.from];
}

}  // namespace gmfg::core
