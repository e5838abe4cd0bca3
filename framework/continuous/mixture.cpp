#include "continuous/mixture.hpp"

namespace gmfg::core {

namespace {

// The entry of a field for one cell.
template <class Number>
Number& entry_of(FieldSpan<Number> field, const Window& window, size_t lane, size_t state, size_t action) {
  return field.tile(window.block, window.time_of(lane))(state, action, lane % window.block.width);
}

// All slots, or those that have a probability.
Choices slots_of(const WindowCalls& calls, const Mixture& policy, bool all) {
  const Game& game = calls->game();
  const Window& window = calls.window;
  const ActionBounds bounds = calls->bounds();
  Choices found{{game.dimensions()}};
  double action[GMFG_MOST_DIMENSIONS];
  for (size_t lane = 0, cell = 0; lane < window.lanes(); ++lane) {
    const auto weights = policy.weights.of_class(window.time_of(lane), window.class_of(lane));
    const auto points =
        policy.is_on_levels() ? weights : policy.points.of_class(window.time_of(lane), window.class_of(lane));
    for (size_t state = 0; state < window.states; ++state, ++cell) {
      for (size_t slot = 0; slot < policy.slots(); ++slot) {
        if (!all && weights(state, slot, 0) <= 0) continue;
        if (policy.is_on_levels()) game.levels().place(slot, bounds, cell, action);
        for (size_t d = 0, i = cell * game.dimensions(); d < game.dimensions() && !policy.is_on_levels();
             ++d, ++i)
          action[d] =
              std::clamp(points(state, slot * game.dimensions() + d, 0), bounds.low[i], bounds.high[i]);
        found.add(lane, state, action, weights(state, slot, 0));
      }
      found.end_row();
    }
  }
  return found;
}

// A field with so many numbers for each slot, which numbers_of(calls, agents) lists.
template <class Of>
Field by_slot(const Engine& engine, const Mixture& policy, Input neighbourhood, size_t each,
              const Of& numbers_of) {
  Field field(with_actions(policy.weights.layout(), policy.slots() * each));
  Windows(engine).for_acting([&](const Window& window) {
    const WindowCalls calls(engine, window, neighbourhood);
    const auto numbers = numbers_of(calls.calls, slots_of(calls, policy, true).agents);
    for (size_t lane = 0, i = 0; lane < window.lanes(); ++lane) {
      const Tile<double> tile = field.span().of_class(window.time_of(lane), window.class_of(lane));
      for (size_t state = 0; state < window.states; ++state) {
        for (size_t action = 0; action < tile.actions; ++action) tile(state, action, 0) = numbers[i++];
      }
    }
  });
  return field;
}

}  // namespace

Choices choices_of(const WindowCalls& calls, const Mixture& policy) { return slots_of(calls, policy, false); }

AllChoices choices_of(const Engine& engine, const Mixture& policy, Input neighbourhood) {
  const Windows windows(engine);
  AllChoices all(windows.size());
  windows.for_acting(
      [&](const Window& window) { all[window.index] = choices_of({engine, window, neighbourhood}, policy); });
  return all;
}

std::pair<Field, Field> mixture_of(const Engine& engine, const AllChoices& policy) {
  const size_t dimensions = engine.problem().game().dimensions();
  size_t slots = 1;
  for (const Choices& own : policy) {
    for (size_t row = 0; row < own.rows(); ++row)
      slots = std::max<size_t>(
          slots, std::count_if(&own.weights[own.starts[row]], own.weights.data() + own.starts[row + 1],
                               [](double weight) { return weight > 0; }));
  }
  Field weights(with_actions(engine.sizes().policy(), slots)),
      points(with_actions(engine.sizes().policy(), slots * dimensions));
  Windows(engine).for_acting([&](const Window& window) {
    const Choices& own = policy[window.index];
    std::vector<size_t> used;
    for (size_t cell = 0; cell < window.cells(); ++cell) {
      used.clear();
      for (size_t agent = own.starts[cell]; agent < own.starts[cell + 1]; ++agent) {
        if (own.weights[agent] > 0) used.push_back(agent);
      }
      std::ranges::sort(used, {}, [&](size_t agent) { return std::pair(-own.weights[agent], agent); });
      for (size_t slot = 0; slot < slots; ++slot) {
        const size_t agent = used.at(slot < used.size() ? slot : 0), lane = own.agents.lanes[agent],
                     state = own.agents.states[agent];
        if (slot < used.size()) entry_of(weights.span(), window, lane, state, slot) = own.weights[agent];
        for (size_t d = 0; d < dimensions; ++d)
          entry_of(points.span(), window, lane, state, slot * dimensions + d) = own.agents.action(agent)[d];
      }
    }
  });
  return {std::move(weights), std::move(points)};
}

Field points_in(const Engine& engine, const Mixture& policy, Input neighbourhood) {
  return by_slot(engine, policy, neighbourhood, engine.problem().game().dimensions(),
                 [](const AgentCalls& /*calls*/, const Agents& agents) { return agents.actions; });
}

Field tolls_in(const Engine& engine, const Mixture& policy, Input neighbourhood) {
  return by_slot(engine, policy, neighbourhood, 1, tolls_of);
}

Field on_levels(const Engine& engine, const Mixture& policy, Input neighbourhood) {
  const Game& game = engine.problem().game();
  const size_t each = game.levels().each;
  Field weights(engine.sizes().policy());
  Windows(engine).for_acting([&](const Window& window) {
    const WindowCalls calls(engine, window, neighbourhood);
    const ActionBounds bounds = calls->bounds();
    const Choices own = choices_of(calls, policy);
    for (size_t agent = 0; agent < own.agents.size(); ++agent) {
      const auto share_out = [&](const auto& self, size_t d, size_t level, double weight) -> void {
        if (d == game.dimensions())
          return static_cast<void>(entry_of(weights.span(), window, own.agents.lanes[agent],
                                            own.agents.states[agent], level) += weight);
        const size_t i = own.agents.cell(agent, window.states) * game.dimensions() + d;
        const auto level_at = [&](size_t index) {
          return action_at(static_cast<double>(index) / static_cast<double>(each - 1), bounds.low[i],
                           bounds.high[i]);
        };
        size_t below = 0;
        while (below + 2 < each && level_at(below + 1) <= own.agents.action(agent)[d]) ++below;
        const double spacing = level_at(below + 1) - level_at(below),
                     above =
                         spacing > 0
                             ? std::clamp((own.agents.action(agent)[d] - level_at(below)) / spacing, 0.0, 1.0)
                             : 0;
        self(self, d + 1, level * each + below, weight * (1 - above));
        self(self, d + 1, level * each + below + 1, weight * above);
      };
      share_out(share_out, 0, 0, own.weights[agent]);
    }
  });
  return weights;
}

Field mean_actions(const Mixture& policy, size_t dimensions) {
  const Layout layout = with_actions(policy.weights.layout(), dimensions);
  Field means(layout);
  for (int time = 0; time < layout.times; ++time) {
    for (size_t index = 0; index < layout.blocks(); ++index) {
      const auto weights = policy.weights.tile(layout.block(index), time),
                 points = policy.points.tile(layout.block(index), time);
      const Tile<double> mean = means.tile(layout.block(index), time);
      for (size_t i = 0; i < points.size(); ++i)
        mean[i % mean.size()] += weights[i / mean.size() * mean.columns() + i % mean.columns()] * points[i];
    }
  }
  return means;
}

Field one_level(const Engine& engine, double share) {
  const Levels& levels = engine.problem().game().levels();
  size_t level = 0;
  for (size_t d = 0; d < levels.dimensions; ++d)
    level = level * levels.each + std::lround(share * static_cast<double>(levels.each - 1));
  Field weights(engine.sizes().policy());
  for (int time = 0; time < engine.sizes().steps(); ++time) {
    for (size_t index = 0; index < engine.sizes().blocks(); ++index) {
      const Tile<double> tile = weights.tile(engine.sizes().block(index), time);
      std::fill_n(&tile(0, level, 0), tile.columns(), 1);
    }
  }
  return weights;
}

}  // namespace gmfg::core
