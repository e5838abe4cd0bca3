// The answer as the results have it: with legal actions only, in the game's own numbering.
#include <cmath>

#include "engine/answer.hpp"

namespace gmfg::core {

template <class Visit>
void Answer::for_legal_tiles(Input neighbourhood, const Visit& visit) const {
  LegalTile room;
  for (Place at{}; at.time < sizes_.steps(); ++at.time) {
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      at.block = sizes_.block(index);
      visit(at,
            *engine_.problem().game().legal(engine_.classes().batch(at.block, at.time, neighbourhood), room));
    }
  }
}

void Answer::spread_over_legal_actions() {
  Numbers felt(sizes_.neighbourhood_size());
  if (engine_.problem().game().legality_reads_neighbourhood())
    engine_.coupling().neighbourhood(population_, policy_, felt);
  for_legal_tiles(felt, [&](const Place& at, const LegalTile& legal) {
    const Tile<double> tile = policy_.tile(at.block, at.time);
    std::ranges::fill(tile, 0);
    legal.mark(tile.data, illegal);
    kernels().softmax(tile.actions, tile.columns(), tile.data, 1, tile.data);
  });
}

Numbers Answer::own_neighbourhood() {
  Numbers felt(sizes_.neighbourhood_size());
  if (engine_.has_model() && !sizes_.stationary()) {
    std::ranges::copy(induced().neighbourhood, felt.data());
  } else {
    engine_.neighbourhood(population_, policy_, felt);
  }
  return felt;
}

Numbers Answer::deciding_neighbourhood() {
  return engine_.problem().game().legality_reads_neighbourhood() ? own_neighbourhood()
                                                                 : Numbers(sizes_.neighbourhood_size());
}

Field Answer::stored_tolls() {
  const Numbers felt = own_neighbourhood();
  Field tolls(sizes_.policy());
  for (Place at{}; at.time < sizes_.steps(); ++at.time) {
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      at.block = sizes_.block(index);
      const Tile<double> tile = tolls.tile(at.block, at.time);
      Numbers last(tile.columns());
      if (at.time + 1 == sizes_.horizon)
        engine_.model().charge({0, at.block, sizes_.horizon}, felt, last.data());
      engine_.model().charge(at, felt, tile.data);
      const Transitions transitions = engine_.model().transitions(at, felt);
      transitions.add_expectation(last.data(), sizes_.discount, tile.data);
      for (double& refund : tile) refund = 0 - refund;
      if (transitions.legal != nullptr) transitions.legal->mark(tile.data, 0);
    }
  }
  if (!engine_.problem().game().has_illegal_actions()) return tolls;
  Field stored(engine_.problem().stored_sizes().policy());
  engine_.problem().game().slots().spread(tolls, 0, stored);
  return stored;
}

// Where legality reads features of actions, moving the mass changes what is legal, so it may take rounds.
void Answer::make_legal() {
  const Game& game = engine_.problem().game();
  if (!game.has_illegal_actions()) return;
  const int most_rounds = 100 + 10 * sizes_.horizon;
  for (int round = 0; round < most_rounds; ++round) {
    bool moved = false;
    for_legal_tiles(deciding_neighbourhood(), [&](const Place& at, const LegalTile& legal) {
      if (legal.move_mass(policy_.tile(at.block, at.time).data)) moved = true;
    });
    if (!moved || !engine_.has_circular_legality()) return;
    overwrite();
  }
  throw std::runtime_error(game.title() +
                           ": no legal policy was found, for what agents do instead of an illegal action "
                           "makes another one illegal");
}

Answer& Answer::legal_copy(FieldView policy, FieldView population) {
  if (!copy_) copy_ = std::make_unique<Answer>(engine_);
  std::ranges::copy(policy, copy_->overwrite().first.data());
  std::ranges::copy(population, copy_->overwrite().second.data());
  copy_->make_legal();
  return *copy_;
}

FieldView Answer::stored_policy() {
  const Problem& problem = engine_.problem();
  if (!problem.game().has_illegal_actions()) return policy_;
  if (stored_policy_.empty()) stored_policy_ = Field(problem.stored_sizes().policy());
  problem.game().slots().spread(legal_copy(policy_, population_).policy_, 0, stored_policy_);
  return stored_policy_;
}

Field Answer::stored_action_values(Field q) {
  const Problem& problem = engine_.problem();
  if (!problem.game().has_illegal_actions() || q.empty()) return q;
  std::ranges::replace(q, illegal, -HUGE_VAL);
  for_legal_tiles(deciding_neighbourhood(), [&](const Place& at, const LegalTile& legal) {
    legal.mark(q.tile(at.block, at.time).data, -HUGE_VAL);
  });
  Field stored(problem.stored_sizes().policy());
  problem.game().slots().spread(q, -HUGE_VAL, stored);
  return stored;
}

}  // namespace gmfg::core
