#include "play/deviation.hpp"

#include <gmfg/policy.hpp>

#include "game/simulator.hpp"
#include "parallel/streams.hpp"

namespace gmfg::core {
namespace {

// Dynamic programming with the players in the place of the classes.
class Responder {
 public:
  Responder(const Rules& rules, const Sizes& sizes, Input felt, uint64_t seed, const Executor& executor)
      : rules_(rules),
        sizes_(sizes),
        felt_(felt),
        seed_(seed),
        classes_(sizes, rules.players.labels, rules.players.class_of) {
    classes_.learn_legality(rules.game);
    if (rules.game.has_model())
      model_ = std::make_unique<DecisionProcess>(rules.game, classes_, sizes, executor);
  }

  void respond(size_t worker, const Block& block, std::span<int32_t> actions) {
    Numbers room(sizes_.tile_size()), values(sizes_.states * block.width);
    const Tile<double> q{room.data(), sizes_.actions, sizes_.states, block.width};
    LegalTile legal_room;
    if (!rules_.stationary()) terminal_values(block, values);
    for (int step = rules_.steps; step-- > 0;) {
      Cancellation::poll();
      const Place at{worker, block, rules_.game_time(step)};
      const Input felt = felt_.subspan(static_cast<size_t>(step - at.time) *
                                       rules_.slice());  // so that `at.time` finds this step
      if (model_) {
        model_->rewards(at, felt, q);
        model_->transitions(at, felt).add_expectation(values.data(), sizes_.discount, q.data);
      } else {
        sample_action_values(classes_.batch(block, at.time, felt), step, values, q);
      }
      if (const LegalTile* legal = rules_.game.legal(classes_.batch(block, at.time, felt), legal_room))
        legal->mark(q.data, illegal);
      for (size_t column = 0; column < q.columns(); ++column) {
        const auto row = Columns<const double>{q.data, q.actions, q.columns()}[column];
        values[column] = row[row.best()];
        actions[((block.first + column % block.width) * rules_.steps + step) * q.states +
                column / block.width] = row.best();
      }
    }
  }

 private:
  void terminal_values(const Block& block, Numbers& values) const {
    if (model_) return model_->terminal_rewards(block, felt_, values.data());
    std::vector<int32_t> states(values.size());
    for (size_t column = 0; column < states.size(); ++column)
      states[column] = static_cast<int32_t>(column / block.width);
    rules_.game.step(classes_.batch(block, rules_.steps, felt_),
                     {sizes_.states, states.data(), nullptr, nullptr, nullptr, values.data()});
  }

  // All actions meet the same random numbers, which sharpens their differences.
  void sample_action_values(const Batch& batch, int step, const Numbers& values, Tile<double> q) const {
    constexpr size_t samples = 128;
    const size_t count = samples * q.width;
    std::vector<int32_t> states(count), actions(count), next(count);
    std::vector<uint64_t> seeds(count);
    Numbers rewards(count);
    SuccessorLists room;
    for (size_t i = 0; i < count; ++i)
      seeds[i] = random_bits(stream_key(seed_, response_stream, step, batch.first), i);
    std::ranges::fill(q, 0);
    for (size_t pair = 0; pair < q.actions * q.states; ++pair) {
      std::ranges::fill(states, pair % q.states);
      std::ranges::fill(actions, pair / q.states);
      simulate(rules_.game, batch,
               {samples, states.data(), actions.data(), seeds.data(), next.data(), rewards.data()}, room);
      for (size_t i = 0; i < count; ++i)
        q[pair * q.width + i % q.width] +=
            (rewards[i] + sizes_.discount * values[next[i] * q.width + i % q.width]) / samples;
    }
  }

  const Rules& rules_;
  Sizes sizes_;
  Input felt_;
  uint64_t seed_;
  Classes classes_;
  std::unique_ptr<DecisionProcess> model_;
};

}  // namespace

std::vector<int32_t> best_responses(const Rules& rules, const Engine& engine, Input mean_neighbourhoods,
                                    uint64_t seed) {
  Sizes sizes = engine.sizes();
  sizes.classes = rules.players.size();
  sizes.block_width = block_width_for(sizes.classes, rules.game);
  Responder responder(rules, sizes, mean_neighbourhoods, seed, engine.executor());
  std::vector<int32_t> actions(sizes.classes * rules.steps * sizes.states);
  engine.executor().for_each(
      sizes.blocks(), static_cast<double>(sizes.tile_size()) * rules.steps,
      [&](size_t worker, size_t block) { responder.respond(worker, sizes.block(block), actions); });
  return actions;
}

}  // namespace gmfg::core
