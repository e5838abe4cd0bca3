#include "continuous/response.hpp"

#include "passes/sparse_chain.hpp"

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

// Of two points that have climbed to one maximum, the one without weight goes.
void drop_twins(const ActionSearch& search, Choices& choices) {
  constexpr double same_point = 1e-8;  // squared
  if (choices.weights.size() == choices.rows()) return;
  Choices kept{{choices.agents.dimensions}};
  for (size_t cell = 0; cell < choices.rows(); ++cell) {
    const size_t first = choices.starts[cell], end = choices.starts[cell + 1];
    const double* best = choices.agents.action(
        std::max_element(&choices.weights[first], choices.weights.data() + end) - choices.weights.data());
    for (size_t agent = first; agent < end; ++agent) {
      if (choices.weights[agent] > 0 ||
          search.squared_distance(cell, best, choices.agents.action(agent)) > same_point)
        kept.add(choices.agents, agent, choices.weights[agent]);
    }
    kept.end_row();
  }
  choices = std::move(kept);
}

void require_finite_values(Input values) {
  if (!kernels().all_finite(values.data(), values.size()))
    throw std::runtime_error("the values overflow: the game's rewards are too large");
}

// The root of the mean square, as a share of the bounds. Each cell has one agent.
double mean_move(const ActionSearch& search, const Agents& before, const Agents& after) {
  double total = 0;
  for (size_t cell = 0; cell < before.size(); ++cell)
    total += search.squared_distance(cell, before.action(cell), after.action(cell));
  return std::sqrt(total / static_cast<double>(before.size()));
}

// Turns the cells' advantages into the changes of their values, and returns the greatest as a share of its
// value's size.
double subtract_values(const ActionSearch& search, Input values, Output advantages) {
  double size = search.least_value(), change = 0;
  for (size_t cell = 0; cell < values.size(); ++cell)
    size += std::abs(advantages[cell] += search.baseline(cell)) / static_cast<double>(values.size());
  require_finite_values(advantages);
  for (size_t cell = 0; cell < values.size(); ++cell) {
    const double next = std::exchange(advantages[cell], advantages[cell] - values[cell]);
    change = std::max(change, std::abs(advantages[cell]) / (std::abs(next) + size));
  }
  return change;
}

}  // namespace

Numbers improve(const ActionSearch& search, const Anchors& anchors, bool rough, Choices& choices,
                Numbers* curvatures) {
  const Numbers q = search.climb(choices.agents, anchors.ascent(search.window(), rough), curvatures);
  Numbers values(choices.rows());
  for (size_t cell = 0; cell < values.size(); ++cell) {
    const size_t first = choices.starts[cell], end = choices.starts[cell + 1],
                 best = std::max_element(&q[first], q.data() + end) - q.data();
    if (q[best] <= AgentCalls::least_reward / 2)
      search.calls()->fail(choices.agents, best,
                           "the reward is minus infinity, and no better action was found");
    if (anchors.damping == 0 || end == first + 1) {
      for (size_t agent = first; agent < end; ++agent) choices.weights[agent] = agent == best ? 1 : 0;
      values[cell] = q[best];
      continue;
    }
    const std::vector<double>& before = (*anchors.policy)[search.window().index].weights;
    for (size_t agent = first; agent < end; ++agent)
      choices.weights[agent] = before[agent] + (q[agent] - q[best]) / anchors.damping;
    project({&choices.weights[first], end - first});
    for (size_t agent = first; agent < end; ++agent) {
      const double share = choices.weights[agent], moved = share - before[agent];
      values[cell] += (share > 0 ? share * q[agent] : 0) - anchors.damping / 2 * moved * moved;
    }
  }
  return values;
}

void sum_over_time(const Sizes& sizes, const Window& window, const SparseMatrix& flows, double accuracy,
                   Output numbers) {
  for (size_t lane = 0; sizes.stationary() && lane < window.lanes(); ++lane)
    ChainSolver(chain_of_lane(flows, lane, sizes.states), sizes.discount)
        .solve(numbers.subspan(lane * sizes.states, sizes.states), accuracy);
  const size_t each = window.cells_of_date();
  for (size_t next = numbers.size() - each; next > 0; next -= each) {
    for (size_t cell = next - each; cell < next; ++cell)
      numbers[cell] += sizes.discount * row_times(flows, cell, &numbers[next]);
  }
}

void set_terminal_values(const Engine& engine, const Block& block, Input neighbourhood, CellField& values) {
  const Window last = Windows(engine).date(block, engine.sizes().horizon);
  const WindowCalls calls(engine, last, neighbourhood);
  const Output own = values.of(last);
  std::ranges::fill(own, 0);
  if (calls->game().shape().has_terminal_reward != 0)
    calls->rewards(Agents::of_cells(last.states, last.lanes()), own.data());
  if (!engine.problem().social()) return;
  const Sizes& sizes = engine.sizes();
  const SparseMatrix features = last_features(engine, last, neighbourhood);
  const double* prices =
      &neighbourhood[(last.first * sizes.features + calls->game().features()) * sizes.classes];
  for (size_t cell = 0; cell < own.size(); ++cell) own[cell] -= row_times(features, cell, prices);
}

// Newton's method on V = T V. Its climbs and its linear solves are only as exact as the next step can use.
//
// On a grid of states, a step roughens the values on all scales below the distance that the actions move, and
// the method then needs more steps the finer the grid is. So while they move by more than about a grid's
// spacing, they answer values that are smoothed over that distance.
void iterate_policy(const ActionSearch& search, const Anchors& anchors, double enough, Choices& choices,
                    Output values, double first_width) {
  constexpr double noise = 1e-9, smoothing_of_move = 2, widest = 0.5, least_narrowing = 0.65;
  constexpr size_t most_rounds = 200;
  const Sizes& sizes = search.calls().engine.sizes();
  if (search.window().dates == 1 && !sizes.stationary()) {
    const Numbers advantages = improve(search, anchors, false, choices);
    for (size_t cell = 0; cell < values.size(); ++cell)
      values[cell] = search.baseline(cell) + advantages[cell];
    if (anchors.damping == 0) drop_twins(search, choices);
    return require_finite_values(values);
  }
  const double narrowest = 4 / static_cast<double>(sizes.states);
  double last_change = HUGE_VAL, least_change = HUGE_VAL, width = first_width;
  bool diverges = false;
  for (size_t round = 0; round < most_rounds + sizes.states + search.window().dates; ++round) {
    const bool may_smooth =
        sizes.stationary() && anchors.damping == 0 && choices.weights.size() == choices.rows();
    const double limit =
        may_smooth && !diverges
            ? widest * std::pow(least_narrowing, std::max(static_cast<double>(round) - 2, 0.0))
            : 0;
    const Agents before = may_smooth ? choices.agents : Agents();
    Numbers step;
    double move = 0;
    bool smooths = false;
    for (width = std::min(width, limit);; choices.agents = before) {
      smooths = width > narrowest;
      step = smooths ? improve(search.smoothed(before, width), anchors, false, choices)
                     : improve(search, anchors, true, choices);
      if (may_smooth) move = mean_move(search, before, choices.agents);
      if (std::min(move, limit) <= std::max(width, narrowest)) break;
      width = std::min(smoothing_of_move * move, limit);
    }
    if (smooths) step = search.advantages(choices.agents);
    width = std::max(smoothing_of_move * move, width / 10);
    if (anchors.damping == 0) drop_twins(search, choices);
    const double change = subtract_values(search, values, step);
    if (!smooths && (change <= enough || (change <= noise && change > last_change / 2))) return;
    if (smooths && std::max(change, move * move) <= enough) return;
    diverges = diverges || (smooths && round > 3 && change > 4 * least_change);
    least_change = std::min(least_change, last_change = change);
    sum_over_time(sizes, search.window(), flows_of(search.calls(), choices),
                  std::clamp(std::max(change, 0.1 * enough / change), 1e-7, 1e-4), step);
    kernels().add_multiple(step.data(), 1, step.size(), values.data());
  }
  throw std::runtime_error("policy iteration does not settle");
}

void respond(const Engine& engine, Input neighbourhood, const Anchors& anchors, double enough,
             Response& response, double first_width) {
  const Windows windows(engine);
  for_blocks(engine, [&](size_t /*worker*/, const Block& block) {
    if (!engine.sizes().stationary()) set_terminal_values(engine, block, neighbourhood, response.values);
    for (int number = windows.acting(); number-- > 0;) {
      const WindowCalls calls(engine, windows.at(block, number), neighbourhood);
      iterate_policy({calls, response.values.after(calls.window)}, anchors, enough,
                     response.policy[calls.window.index], response.values.of(calls.window), first_width);
    }
  });
}

}  // namespace gmfg::core
