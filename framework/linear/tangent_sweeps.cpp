#include "linear/tangent_sweeps.hpp"

#include "support/memory.hpp"

namespace gmfg::core {
namespace {

// The chain's solution grows as 1 / restart, and rounding with it.
constexpr double least_linear_restart = 1e-14;

}  // namespace

TangentSweeps::TangentSweeps(Engine& engine)
    : engine_(engine),
      sizes_(engine.sizes()),
      model_(engine),
      pairs_(sizes_),
      states_(sizes_),
      latest_(sizes_.law()),
      values_(sizes_.stationary() ? sizes_.classes : 0),
      settling_(values_.size()) {}

template <class Body>
void TangentSweeps::for_blocks(const Body& body) {
  const double passes = 2 * sizes_.steps();
  engine_.executor().for_each(sizes_.blocks(), passes * tile_cost(), [&](size_t worker, size_t block) {
    body(Place{worker, sizes_.block(block), 0});
  });
}

void TangentSweeps::linearise(const LinearisationPoint& point, FieldView valued) {
  point_ = point;
  valued_ = valued.data() != nullptr ? valued : point.policy;
  point_.restart = std::clamp(point.restart, least_linear_restart, 1.0);
  model_.linearise(point);
  if (!sizes_.stationary()) return;
  for_blocks([&](const Place& at) {
    Numbers room;
    const auto policy = model_.transitions(at).played(point.policy.tile(at.block, 0), room);
    for (size_t lane = 0; lane < at.block.width; ++lane) {
      const size_t d = at.block.first + lane;
      values_[d].factor(model_.transitions(at), valued.data() != nullptr ? valued.tile(at.block, 0) : policy,
                        lane, 1 - sizes_.discount);
      if (lane == 0)
        require_memory(2 * values_[d].bytes() * static_cast<double>(sizes_.classes),
                       "the stationary chains of all classes");
      settling_[d].factor(model_.transitions(at), policy, lane, point_.restart);
    }
  });
}

void TangentSweeps::sweep(const TangentSweep& request, const TileVisitor& visit) {
  const bool forward = request.policy.data() != nullptr;
  const bool together = forward && !sizes_.stationary() && !request.frozen &&
                        engine_.process().transitions_read_neighbourhood();
  // Unless the blocks must meet at each step, each runs both passes while its tiles are in the cache.
  for_blocks([&](Place at) {
    if (sizes_.stationary()) {
      if (visit) tile_cost_.time([&] { backward_stationary(at, request.neighbourhood, visit); });
      if (forward) forward_stationary(at, request);
      return;
    }
    if (visit) backward(at.worker, at.block, request.neighbourhood, visit);
    for (; forward && !together && at.time <= sizes_.horizon; ++at.time) arrive(at, request);
  });
  if (together) {
    engine_.coupling().step_by_step(tile_cost() / 2, request.induced,
                                    [&](const Place& at) { arrive(at, request); });
  } else if (forward) {
    engine_.coupling().mix_all(request.induced);
  }
}

void TangentSweeps::backward(size_t worker, const Block& block, Input change, const TileVisitor& visit) {
  Place at{worker, block, sizes_.horizon};
  const Tile<double> q = pairs_[at], values{states_[at].data, 1, q.states, q.width};
  model_.change_of_values(at, change, values);
  while (at.time-- > 0) {
    Cancellation::poll();
    tile_cost_.time([&] {
      model_.change_of_values(at, change, q);
      model_.transitions(at).add_expectation(values.data, sizes_.discount, q.data);
      kernels().average(q.actions, q.columns(), q.data, valued_.tile(block, at.time).data, values.data);
      visit(at, q);
    });
  }
}

Tile<double> TangentSweeps::population_change(const Place& at, const TangentSweep& request) {
  return request.population.data() != nullptr ? request.population.tile(at.block, at.time)
                                              : latest_.tile(at.block, 0);
}

Tile<double> TangentSweeps::occupancy_change(const Place& at, const TangentSweep& request,
                                             const double* population_change) {
  const Tile<double> out = pairs_[at];
  kernels().occupancy_change(out.actions, out.columns(), point_.population.tile(at.block, at.time).data,
                             point_.policy.tile(at.block, at.time).data, population_change,
                             request.policy.tile(at.block, at.time).data, out.data);
  return out;
}

void TangentSweeps::measure(const Place& at, const TangentSweep& request, const double* population_change) {
  const Features& features = engine_.coupling().features();
  double* out = engine_.coupling().place_of(at, request.induced);
  features.over_pairs(at.time)
      ? features.sum_pairs(at, occupancy_change(at, request, population_change).data, out, sizes_.classes)
      : features.sum_states(at, population_change, out, sizes_.classes);
}

void TangentSweeps::arrive(const Place& at, const TangentSweep& request) {
  const Tile<double> now = population_change(at, request);
  if (at.time == 0) {
    std::ranges::fill(now, 0);
  } else {
    const Place before{at.worker, at.block, at.time - 1};
    model_.transitions(before).push(
        occupancy_change(before, request, population_change(before, request).data).data, now);
    model_.add_change_of_flows(before, request.frozen ? request.neighbourhood : Input(request.induced), now);
  }
  measure(at, request, now.data);
}

void TangentSweeps::backward_stationary(const Place& at, Input change, const TileVisitor& visit) {
  const Tile<double> q = pairs_[at], values{states_[at].data, 1, q.states, q.width};
  model_.change_of_values(at, change, q);
  kernels().average(q.actions, q.columns(), q.data, valued_.tile(at.block, 0).data, values.data);
  for (size_t lane = 0; lane < q.width; ++lane) values_[at.block.first + lane].solve(values, lane);
  model_.transitions(at).add_expectation(values.data, sizes_.discount, q.data);
  visit(at, q);
}

// population (I - (1 - restart) P) = restart * initial law, so a change of P is a source for the same chain.
void TangentSweeps::forward_stationary(const Place& at, const TangentSweep& request) {
  const Tile<double> change = population_change(at, request);
  const Tile<const double> population = point_.population.tile(at.block, 0);
  std::ranges::fill(change, 0);
  model_.transitions(at).push(occupancy_change(at, request, change.data).data, change);
  model_.add_change_of_flows(at, request.neighbourhood, change);
  for (size_t lane = 0; lane < change.width; ++lane) {
    settling_[at.block.first + lane].solve_transposed(change, lane);
    double created = 0;  // by rounding
    for (size_t state = 0; state < change.states; ++state) created += change(state, lane);
    for (size_t state = 0; state < change.states; ++state)
      change(state, lane) = (1 - point_.restart) * (change(state, lane) - created * population(state, lane));
  }
  measure(at, request, change.data);
}

}  // namespace gmfg::core
