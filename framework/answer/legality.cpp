#include "answer/legality.hpp"

namespace gmfg::core {
namespace {

// Calls visit(place, const LegalTile&) on each tile.
template <class Visit>
void for_legal_tiles(const Engine& engine, Input neighbourhood, const Visit& visit) {
  const Sizes& sizes = engine.sizes();
  LegalTile scratch;
  for (Place at{}; at.time < sizes.steps(); ++at.time) {
    for (size_t index = 0; index < sizes.blocks(); ++index) {
      at.block = sizes.block(index);
      visit(at, *engine.problem().game().legal(engine.classes().batch(at.block, at.time, neighbourhood),
                                               scratch));
    }
  }
}

Numbers deciding_neighbourhood(Engine& engine, const Answer& answer) {
  return engine.problem().game().legality_reads_neighbourhood()
             ? own_neighbourhood(engine, answer)
             : Numbers(engine.sizes().neighbourhood_size());
}

}  // namespace

Field over_own_actions(const Problem& problem, Field slots, double fill) {
  if (!problem.game().has_illegal_actions()) return slots;
  Field stored(problem.stored_sizes().policy());
  problem.game().slots().spread(slots, fill, stored);
  return stored;
}

void spread_over_legal_actions(Engine& engine, Answer& answer) {
  const Game& game = engine.problem().game();
  if (!game.has_illegal_actions()) return;
  Numbers felt(engine.sizes().neighbourhood_size());
  if (game.legality_reads_neighbourhood())
    engine.coupling().neighbourhood(answer.population, answer.policy, felt);
  for_legal_tiles(engine, felt, [&](const Place& at, const LegalTile& legal) {
    const Tile<double> tile = answer.policy.tile(at.block, at.time);
    std::ranges::fill(tile, 0);
    legal.mark(tile.data, illegal);
    kernels().softmax(tile.actions, tile.columns(), tile.data, 1, tile.data);
  });
}

// Where legality reads features of actions, moving the mass changes what is legal, so it may take rounds.
void make_legal(Engine& engine, Answer& answer) {
  const Game& game = engine.problem().game();
  if (!game.has_illegal_actions()) return;
  const int most_rounds = 100 + 10 * engine.sizes().horizon;
  for (int round = 0; round < most_rounds; ++round) {
    bool moved = false;
    for_legal_tiles(engine, deciding_neighbourhood(engine, answer),
                    [&](const Place& at, const LegalTile& legal) {
                      if (legal.move_mass(answer.policy.tile(at.block, at.time).data)) moved = true;
                    });
    if (!moved || !engine.has_circular_legality()) return;
  }
  throw std::runtime_error(game.title() +
                           ": no legal policy was found, for what agents do instead of an illegal action "
                           "makes another one illegal");
}

Answer made_legal(Engine& engine, Answer answer) {
  make_legal(engine, answer);
  return answer;
}

Field stored_policy(Engine& engine, const Answer& answer) {
  if (!engine.problem().game().has_illegal_actions()) return answer.policy;
  return over_own_actions(engine.problem(), made_legal(engine, answer).policy, 0);
}

Field stored_action_values(Engine& engine, const Answer& answer, Field q) {
  if (!engine.problem().game().has_illegal_actions() || q.empty()) return q;
  std::ranges::replace(q, illegal, -HUGE_VAL);
  for_legal_tiles(engine, deciding_neighbourhood(engine, answer),
                  [&](const Place& at, const LegalTile& legal) {
                    legal.mark(q.tile(at.block, at.time).data, -HUGE_VAL);
                  });
  return over_own_actions(engine.problem(), std::move(q), -HUGE_VAL);
}

Field stored_tolls(Engine& engine, const Answer& answer) {
  const Sizes& sizes = engine.sizes();
  const Numbers felt = own_neighbourhood(engine, answer);
  Field tolls(sizes.policy());
  for (Place at{}; at.time < sizes.steps(); ++at.time) {
    for (size_t index = 0; index < sizes.blocks(); ++index) {
      at.block = sizes.block(index);
      const Tile<double> tile = tolls.tile(at.block, at.time);
      Numbers last(tile.columns());
      if (at.time + 1 == sizes.horizon)
        engine.process().charge({0, at.block, sizes.horizon}, felt, last.data());
      engine.process().charge(at, felt, tile.data);
      const Transitions transitions = engine.process().transitions(at, felt);
      transitions.add_expectation(last.data(), sizes.discount, tile.data);
      for (double& refund : tile) refund = 0 - refund;
      if (transitions.legal != nullptr) transitions.legal->mark(tile.data, 0);
    }
  }
  return over_own_actions(engine.problem(), std::move(tolls), 0);
}

}  // namespace gmfg::core
