#include "continuous/response.hpp"

#include "continuous/flow.hpp"
#include "continuous/sparse_chain.hpp"

namespace gmfg::core {

namespace {

// The distribution that is nearest to these numbers.
void project(std::span<double> weights) {
  const double greatest = std::ranges::max(weights);
  for (double& weight : weights) weight -= greatest;
  double shift = -1;
  for (size_t round = 0; round < weights.size(); ++round) {
    double total = -1, count = 0;
    for (const double weight : weights) {
      if (weight > shift) total += weight, ++count;
    }
    shift = total / count;
  }
  for (double& weight : weights) weight = std::max(weight - shift, 0.0);
}

}  // namespace

Response::Response(const Engine& engine)
    : weights(with_actions(engine.sizes().policy(), slots)),
      points(with_actions(engine.sizes().policy(), slots * engine.problem().game().dimensions()), NAN),
      values(engine.sizes().population()) {}

double improve(const ActionSearch& search, const Place& at, const Anchors& anchors, Response& response,
               double* values) {
  const Tile<double> weights = response.weights.tile(at.block, at.time),
                     points = response.points.tile(at.block, at.time);
  const size_t columns = weights.columns(), dimensions = points.actions / Response::slots;
  const bool damped = anchors.damping > 0;
  Agents agents{dimensions};
  ActionSearch::Pull pull{anchors.damping};
  std::vector<size_t> places;  // in the weights
  const auto point_of = [&](size_t place, size_t d) {
    return (place / columns * dimensions + d) * columns + place % columns;
  };
  for (size_t column = 0; column < columns; ++column) {
    for (size_t slot = 0; slot < Response::slots && !std::isnan(points[slot * dimensions * columns + column]);
         ++slot) {
      double action[GMFG_MOST_DIMENSIONS];
      for (size_t d = 0, i = slot * dimensions * columns + column; d < dimensions; ++d, i += columns) {
        action[d] = points[i];
        if (damped) pull.anchors.push_back(anchors.policy->points.tile(at.block, at.time)[i]);
      }
      places.push_back(slot * columns + column);
      agents.add(column % weights.width, column / weights.width, action);
    }
  }
  const Numbers q = search.climb(agents, pull);

  double size = 0, change = 0;
  for (size_t column = 0; column < columns; ++column)
    size += std::abs(values[column]) / static_cast<double>(columns);
  for (size_t first = 0, end = 0, column = 0; column < columns; ++column, first = end) {
    for (end = first + 1; end < places.size() && places[end] >= columns;) ++end;
    const size_t best = std::max_element(&q[first], q.data() + end) - q.data();
    if (q[best] <= AgentCalls::least_reward / 2)
      search.calls().fail(agents, best, "the reward is minus infinity, and no better action was found");
    double shares[Response::slots], before[Response::slots] = {}, value = search.baseline(column);
    for (size_t agent = first; agent < end; ++agent) {
      if (damped) before[agent - first] = anchors.policy->weights.tile(at.block, at.time)[places[agent]];
      shares[agent - first] = damped          ? before[agent - first] + (q[agent] - q[best]) / anchors.damping
                              : agent == best ? 1
                                              : 0;
    }
    if (damped) project({shares, end - first});
    for (size_t agent = first; agent < end; ++agent) {
      const double share = weights[places[agent]] = shares[agent - first],
                   moved = share - before[agent - first];
      value += (share > 0 ? share * q[agent] : 0) - anchors.damping / 2 * moved * moved;
      for (size_t d = 0; d < dimensions; ++d) points[point_of(places[agent], d)] = agents.action(agent)[d];
    }
    if (!std::isfinite(value))
      throw std::runtime_error("the values overflow: the game's rewards are too large");
    change = std::max(change, std::abs(value - values[column]) / (std::abs(value) + size + 1e-300));
    values[column] = value;
  }
  return change;
}

void terminal_values(const Engine& engine, const Block& block, Input neighbourhood, double* values) {
  const Game& game = engine.problem().game();
  game.terminal_rewards(engine.classes().batch(block, engine.sizes().horizon, neighbourhood), 0,
                        game.shape().states, values);
}

// Newton's method on V = T V. Its linear solves are only as exact as the next step can use.
void iterate_policy(const ActionSearch& search, const Place& at, double discount, const Anchors& anchors,
                    Response& response) {
  constexpr double enough = 2e-13, noise = 1e-9;
  constexpr int most_rounds = 200;
  const Tile<double> values = response.values.tile(at.block, 0);
  double last_change = HUGE_VAL;
  for (size_t round = 0; round < most_rounds + values.states; ++round) {
    Numbers next(values.begin(), values.end());
    const double change = improve(search, at, anchors, response, next.data());
    if (change <= enough || (change <= noise && change > last_change / 2)) return;
    last_change = change;
    const std::vector<SparseMatrix> chains =
        chains_of(search.calls(), choices_of(search.calls().game(), response.mixture(), at, search.bounds()));
    for (size_t lane = 0; lane < values.width; ++lane) {
      Numbers step(values.states);
      for (size_t state = 0; state < values.states; ++state)
        step[state] = next[state * values.width + lane] - values(state, lane);
      sum_discounted(chains[lane], discount, std::clamp(std::max(change, 0.1 * enough / change), 1e-7, 1e-2),
                     step);
      for (size_t state = 0; state < values.states; ++state) values(state, lane) += step[state];
    }
  }
  throw std::runtime_error("policy iteration does not settle");
}

void respond(const Engine& engine, Input neighbourhood, const Anchors& anchors, Response& response) {
  const Sizes& sizes = engine.sizes();
  for_blocks(engine, [&](size_t worker, const Block& block) {
    const auto values_at = [&](int time) { return response.values.tile(block, time).data; };
    if (sizes.stationary())
      return iterate_policy({engine, {worker, block, 0}, neighbourhood, values_at(0)}, {worker, block, 0},
                            sizes.discount, anchors, response);
    terminal_values(engine, block, neighbourhood, values_at(sizes.horizon));
    for (Place at{worker, block, sizes.horizon}; at.time-- > 0;)
      improve({engine, at, neighbourhood, values_at(at.time + 1)}, at, anchors, response, values_at(at.time));
  });
}

}  // namespace gmfg::core
