#include "model/operators.hpp"

#include <fmt/core.h>
#include <gmfg/policy.hpp>
#include "answer/legality.hpp"
#include "continuous/flow.hpp"
#include "continuous/prices.hpp"
#include "game/simulator.hpp"

namespace gmfg::core {

Operators::Operators(Model& model)
    : lock_(model), engine_(model.engine()), paused_(model.paused_run()), answer_(model.workspace) {
  if (!engine_.has_model())
    throw BadInput(engine_.problem().game().title() +
                   " has only a simulator, and this needs its rewards and transitions. An oracle-free "
                   "learner can still solve it");
  model.planner();
}

Iterate* Operators::iterate_with(const StridedArray& policy) const {
  const bool known = paused_ != nullptr && !engine_.problem().game().has_illegal_actions() &&
                     is_policy(engine_, policy, paused_->iterate.answer().policy);
  return known ? &paused_->iterate : nullptr;
}

// Where the neighbourhood decides what is legal, a policy cannot know it in advance.
FieldView Operators::read(const StridedArray& policy) {
  ImportedPolicy given = imported_policy(engine_, policy, "policy", std::move(answer_.policy));
  if (given.illegal_use && !engine_.problem().game().legality_reads_neighbourhood())
    throw BadInput(*given.illegal_use);
  answer_.points = std::move(given.points);
  return answer_.policy = std::move(given.policy);
}

Induced Operators::induced(const StridedArray& policy) {
  constexpr double settled = 1e-6;
  const Sizes& sizes = engine_.sizes();
  if (Iterate* iterate = sizes.stationary() ? nullptr : iterate_with(policy)) return iterate->induced();
  if (paused_ != nullptr) ++paused_->forward_passes;
  read(policy);
  if (answer_.population.empty()) answer_.population = Field(sizes.population());
  neighbourhood_.resize(sizes.neighbourhood_size());
  const auto follow = [&] {
    engine_.sweeps().forward({answer_.policy, answer_.population, neighbourhood_}, {}, {});
  };
  if (engine_.problem().game().is_continuous()) {
    fill_with_initial_law(engine_, answer_.population);
    if (const double unrest = follow_to_rest(engine_, answer_.mixture(), answer_.population, neighbourhood_);
        unrest > settled)
      Console::current().warn(
          fmt::format("the neighbourhood does not settle under this policy (it still moves by {:.2e} of its "
                      "size), so the figures are only rough",
                      unrest));
    if (!add_prices(engine_, answer_.mixture(), answer_.population, neighbourhood_))
      Console::current().warn("the linear solve for the planner's tolls failed, so they are only rough");
    return {answer_.population, neighbourhood_};
  }
  follow();
  if (engine_.has_circular_legality()) {
    make_legal(engine_, answer_);
    follow();
  }
  if (!engine_.add_prices(answer_.population, answer_.policy, neighbourhood_))
    Console::current().warn("the linear solve for the planner's tolls failed, so they are only rough");
  if (sizes.stationary() && engine_.process().moves_read_neighbourhood()) {
    if (const double distance = distance_to_invariant_law(engine_, answer_); distance > settled)
      Console::current().warn(
          fmt::format("the population does not settle under this policy (it stays {:.2e} from the invariant "
                      "law), so the figures are only rough",
                      distance));
  }
  return {answer_.population, neighbourhood_};
}

StridedArray Operators::population(const StridedArray& policy) {
  return exported(engine_, induced(policy).population, false);
}

StridedArray Operators::neighbourhood(const StridedArray& policy) {
  return exported_neighbourhood(engine_.sizes(), induced(policy).neighbourhood);
}

void Operators::backward(const StridedArray& near, const StridedArray* policy, const TileVisitor& visit) {
  const Numbers felt = imported_neighbourhood(engine_.sizes(), near, "near");
  const Iterate* known = policy != nullptr ? iterate_with(*policy) : nullptr;
  const Bellman pass{felt, known != nullptr    ? known->answer().policy.view()
                           : policy != nullptr ? read(*policy)
                                               : FieldView()};
  if (policy != nullptr && known == nullptr && !answer_.points.empty())
    throw BadInput("policy holds actions, where the probabilities of their levels are needed");
  const Sweeps::Scope scope(engine_.sweeps(), {true, engine_.regularisation.if_any()});
  if (paused_ == nullptr) return engine_.sweeps().backward(pass, visit);
  ++paused_->backward_passes;
  paused_->iterate.backward(pass, visit);
}

StridedArray Operators::action_values(const StridedArray& near, const StridedArray* policy) {
  if (!engine_.problem().game().has_illegal_actions()) {
    const ExportedField q(engine_.sizes().policy());
    backward(near, policy, [&](const Place& at, Tile<const double> tile) { q.put(at, tile); });
    return q.array(engine_.sizes().stationary(), true);
  }
  Field q(engine_.sizes().policy());
  backward(near, policy, [&](const Place& at, Tile<const double> tile) {
    std::ranges::replace_copy(tile, q.tile(at.block, at.time).data, illegal, -HUGE_VAL);
  });
  return exported(engine_, over_own_actions(engine_.problem(), std::move(q), -HUGE_VAL), true);
}

StridedArray Operators::best_response(const StridedArray& near) {
  Field response(engine_.sizes().policy());
  backward(near, nullptr, [&](const Place& at, Tile<const double> q) {
    const Columns<const double> columns{q.data, q.actions, q.columns()};
    const Tile<double> tile = response.tile(at.block, at.time);
    if (const double entropy = engine_.regularisation.entropy; entropy > 0) {
      engine_.regularisation.add_prior(at, q, tile);
      return kernels().softmax(q.actions, q.columns(), tile.data, entropy, tile.data);
    }
    for (size_t column = 0; column < columns.count; ++column)
      tile[columns[column].best() * columns.count + column] = 1;
  });
  return exported(engine_, over_own_actions(engine_.problem(), std::move(response), 0), true);
}

Measures Operators::measure(const StridedArray& policy) {
  const Induced crowd = induced(policy);
  if (paused_ != nullptr) ++paused_->backward_passes;
  if (engine_.problem().game().is_continuous())
    return core::measure(engine_, neighbourhood_.empty() ? paused_->iterate.answer() : answer_);
  return measure_in(engine_, neighbourhood_.empty() ? paused_->iterate.answer().policy : answer_.policy,
                    crowd, 0);
}

StridedArray uniform_policy(Model& model) {
  const Model::Lock lock(model);
  Engine& engine = model.engine();
  return exported(engine, stored_policy(engine, uniform_answer(engine)), true);
}

AgentStep sample_step(Model& model, int time, size_t label_class, Input features, int32_t state,
                      int32_t action, uint64_t seed) {
  const Game& game = model.problem().game();
  const Sizes& sizes = model.problem().sizes();
  if (time < 0 || time > sizes.horizon || label_class >= sizes.classes || features.size() != sizes.features ||
      state < 0 || std::cmp_greater_equal(state, sizes.states) || action < 0 ||
      std::cmp_greater_equal(action, game.own_actions()))
    throw BadInput("there is no such time, class, state or action");
  Batch batch = model.engine()
                    .classes()
                    .bare_batch(sizes.block(label_class / sizes.block_width), time)
                    .lane(label_class % sizes.block_width);
  batch.neighbourhood = features.data();
  batch.stride = 1;
  int32_t slot = game.has_illegal_actions() ? 0 : action;
  while (game.has_illegal_actions() && slot + size_t{1} < sizes.actions &&
         !(game.slots().action(state, slot) == action && game.slots().is_open(slot * sizes.states + state)))
    ++slot;
  AgentStep step;
  SuccessorLists room;
  simulate(game, batch, {1, &state, &slot, &seed, &step.next_state, &step.reward}, room);
  return step;
}

}  // namespace gmfg::core
