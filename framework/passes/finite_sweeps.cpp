#include "passes/finite_sweeps.hpp"

#include <cmath>

namespace gmfg::core {

template <class Body>
void FiniteSweeps::for_blocks(const Body& body) {
  const Sizes& sizes = parts_.sizes;
  parts_.executor.for_each(sizes.blocks(), parts_.process.tile_cost() * sizes.horizon,
                           [&](size_t worker, size_t block) { body(worker, sizes.block(block)); });
}

Tile<double> FiniteSweeps::action_values(const Place& at, Input neighbourhood, const Transitions& transitions,
                                         const double* later_values) {
  const Tile<double> q = q_[at];
  parts_.process.rewards(at, neighbourhood, q);
  transitions.add_expectation(later_values, parts_.sizes.discount, q.data);
  return q;
}

void FiniteSweeps::backward(const Bellman& pass, const TileVisitor& visit, const FusedWork& fused) {
  for_blocks([&](size_t worker, const Block& block) {
    backward({worker, block, parts_.sizes.horizon}, pass, visit, fused);
    if (fused.after_block) fused.after_block(worker, block);
  });
}

void FiniteSweeps::backward(Place at, const Bellman& pass, const TileVisitor& visit, const FusedWork& fused) {
  // The fused work can share the pass's values only if they are the optimal ones, and out of a learner's
  // reach.
  const bool kept = pass.values.data() != nullptr,
             apart = fused.assess && (kept || pass.policy.data() != nullptr || pass.temperature > 0);
  const auto values = [&] { return kept ? pass.values.tile(at.block, at.time).data : values_[at].data; };
  const Tile<double> q = q_[at], best_q = best_q_[at];
  double* best_values = best_values_[at].data;
  parts_.process.terminal_rewards(at.block, pass.neighbourhood, values());
  parts_.process.expect(at.worker, at.block, pass.neighbourhood);
  if (apart) std::copy_n(values(), q.columns(), best_values);
  while (at.time > 0) {
    Cancellation::poll();
    const double* later = values();
    --at.time;
    const Transitions transitions = parts_.process.transitions(at, pass.neighbourhood);
    parts_.process.rewards(at, pass.neighbourhood, q);
    if (apart) {
      std::ranges::copy(q, best_q.data);
      transitions.add_expectation(best_values, parts_.sizes.discount, best_q.data);
      fused.assess(at, best_q, best_values);
    }
    transitions.add_expectation(later, parts_.sizes.discount, q.data);
    if (fused.assess && !apart) {
      fused.assess(at, q, values());
      if (visit) marked(transitions, q);
    } else {
      state_values(pass, at, transitions, q, values());
    }
    if (visit) visit(at, q);
  }
  if (!kernels().all_finite(values(), q.columns()) ||
      (apart && !kernels().all_finite(best_values, q.columns())))
    throw std::runtime_error("the values overflow: the game's rewards are too large");
}

// The loss is the sum over time of discount^t E[V(x) - Q(x, a)] along the policy's own population.
void FiniteSweeps::add_losses(const Place& at, Tile<const double> q, const double* policy,
                              FieldView population, double* values, double* losses) const {
  const double discount = parts_.sizes.discount;
  kernels().add_shortfall(q.actions, q.states, q.width, q.data, policy,
                          population.tile(at.block, at.time).data,
                          discount == 1 ? 1 : std::pow(discount, at.time), values, losses);
}

void FiniteSweeps::assess(const Place& at, Tile<const double> q, const double* policy, FieldView population,
                          double* values, Assessment& sums) const {
  add_losses(at, q, policy, population, values, &sums.losses[at.block.first]);
  if (at.time > 0) return;
  kernels().add_lane_dots(q.states, q.width, population.tile(at.block, 0).data, values, 1,
                          &sums.best_values[at.block.first]);
}

Assessment FiniteSweeps::assess(FieldView policy, FieldView population, Input neighbourhood) {
  Assessment sums{Numbers(parts_.sizes.classes), Numbers(parts_.sizes.classes)};
  backward({neighbourhood}, {}, {[&](const Place& at, Tile<const double> q, double* values) {
             prefetch_tile(policy, at, -1);
             prefetch_tile(population, at, -1);
             assess(at, q, policy.tile(at.block, at.time).data, population, values, sums);
           }});
  return sums;
}

bool FiniteSweeps::surely_loses(FieldView policy, FieldView population, Input neighbourhood, Input shares,
                                double limit) {
  constexpr size_t tiles_for_each_tried = 8;
  constexpr double room_for_rounding = 1.001;
  const Sizes& sizes = parts_.sizes;
  Place at{0, sizes.block(0), sizes.horizon};
  Numbers losses(at.block.width);
  double* values = values_[at].data;
  parts_.process.terminal_rewards(at.block, neighbourhood, values);
  for (size_t left = sizes.blocks() * sizes.horizon / tiles_for_each_tried; left > 0 && at.time-- > 0;
       --left) {
    const Tile<double> q =
        action_values(at, neighbourhood, parts_.process.transitions(at, neighbourhood), values);
    add_losses(at, q, policy.tile(at.block, at.time).data, population, values, losses.data());
    if (kernels().dot(shares.data(), losses.data(), losses.size()) > room_for_rounding * limit) return true;
  }
  return false;
}

void FiniteSweeps::arrive(const Place& at, const Flow& pass, const TileVisitor& visit,
                          const ArrivalVisitor& arrived) {
  const Tile<double> tile = pass.population.tile(at.block, at.time);
  Cancellation::poll();
  if (at.time == 0) {
    std::ranges::copy(parts_.initial.tile(at.block, 0), tile.data);
  } else {
    const Place before{at.worker, at.block, at.time - 1};
    const Input felt = pass.frozen.empty() ? Input(pass.neighbourhood) : pass.frozen;
    const Transitions transitions = parts_.process.transitions(before, felt);
    if (visit)
      visit(before, marked(transitions, action_values(before, felt, transitions,
                                                      pass.values.tile(at.block, at.time).data)));
    advance(before, pass.policy, pass.population, transitions, tile);
  }
  parts_.coupling.measure(at, pass.population, pass.policy, pass.neighbourhood);
  if (arrived) arrived(at);
}

void FiniteSweeps::forward(size_t worker, const Block& block, const Flow& pass,
                           const ArrivalVisitor& arrived) {
  for (int time = 0; time <= parts_.sizes.horizon; ++time) arrive({worker, block, time}, pass, {}, arrived);
}

void FiniteSweeps::forward(const Flow& pass, const TileVisitor& visit, const ArrivalVisitor& arrived) {
  const Sizes& sizes = parts_.sizes;
  const auto step = [&](const Place& at) {
    prefetch_tile(pass.policy, at, 0);
    arrive(at, pass, visit, arrived);
    prefetch_tile(pass.population, at, 1);
  };
  if (pass.frozen.empty() && (visit || parts_.process.moves_read_neighbourhood()))
    return parts_.coupling.step_by_step(parts_.process.tile_cost(), pass.neighbourhood, step);
  for_blocks([&](size_t worker, const Block& block) {
    for (int time = 0; time <= sizes.horizon; ++time) step({worker, block, time});
  });
  parts_.coupling.mix_all(pass.neighbourhood);
}

}  // namespace gmfg::core
