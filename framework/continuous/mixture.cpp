#include "continuous/mixture.hpp"

namespace gmfg::core {

namespace {

void place(const Game& game, const Mixture& policy, const Place& at, const ActionBounds& bounds, size_t slot,
           size_t column, double* action) {
  if (policy.is_on_levels()) return game.levels().place(slot, bounds, column, action);
  const Tile<const double> points = policy.points.tile(at.block, at.time);
  for (size_t d = 0, i = column * game.dimensions(); d < game.dimensions(); ++d, ++i)
    action[d] = std::clamp(points[(slot * game.dimensions() + d) * points.columns() + column], bounds.low[i],
                           bounds.high[i]);
}

// Calls visit(place, bounds).
template <class Visit>
void for_bounds(const Engine& engine, Input neighbourhood, const Visit& visit) {
  const Game& game = engine.problem().game();
  for (Place at{}; at.time < engine.sizes().steps(); ++at.time) {
    for (size_t index = 0; index < engine.sizes().blocks(); ++index) {
      at.block = engine.sizes().block(index);
      visit(at,
            AgentCalls(game, engine.classes().batch(at.block, at.time, neighbourhood), game.bounds_ignore())
                .bounds());
    }
  }
}

}  // namespace

Choices choices_of(const Game& game, const Mixture& policy, const Place& at, const ActionBounds& bounds) {
  const Tile<const double> weights = policy.weights.tile(at.block, at.time);
  Choices found{{game.dimensions()}, {}, {}};
  double action[GMFG_MOST_DIMENSIONS];
  for (size_t lane = 0; lane < weights.width; ++lane) {
    for (size_t state = 0; state < weights.states; ++state) {
      for (size_t slot = 0; slot < weights.actions; ++slot) {
        if (weights(state, slot, lane) <= 0) continue;
        place(game, policy, at, bounds, slot, state * weights.width + lane, action);
        found.agents.add(lane, state, action);
        found.weights.push_back(weights(state, slot, lane));
        found.slots.push_back(static_cast<uint32_t>(slot));
      }
    }
  }
  return found;
}

Field points_in(const Engine& engine, const Mixture& policy, Input neighbourhood) {
  const Game& game = engine.problem().game();
  Field points(with_actions(policy.weights.layout(), policy.slots() * game.dimensions()));
  for_bounds(engine, neighbourhood, [&](const Place& at, const ActionBounds& bounds) {
    const Tile<double> tile = points.tile(at.block, at.time);
    double action[GMFG_MOST_DIMENSIONS];
    for (size_t slot = 0; slot < policy.slots(); ++slot) {
      for (size_t column = 0; column < tile.columns(); ++column) {
        place(game, policy, at, bounds, slot, column, action);
        for (size_t d = 0; d < game.dimensions(); ++d)
          tile[(slot * game.dimensions() + d) * tile.columns() + column] = action[d];
      }
    }
  });
  return points;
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

Field on_levels(const Engine& engine, const Mixture& policy, Input neighbourhood) {
  const Game& game = engine.problem().game();
  const size_t each = game.levels().each;
  Field weights(engine.sizes().policy());
  for_bounds(engine, neighbourhood, [&](const Place& at, const ActionBounds& bounds) {
    const Choices own = choices_of(game, policy, at, bounds);
    const Tile<double> tile = weights.tile(at.block, at.time);
    for (size_t agent = 0; agent < own.agents.size(); ++agent) {
      const size_t column = own.agents.column(agent, tile.width);
      const auto share_out = [&](const auto& self, size_t d, size_t level, double weight) -> void {
        if (d == game.dimensions()) return static_cast<void>(tile[level * tile.columns() + column] += weight);
        const size_t i = column * game.dimensions() + d;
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

std::pair<Field, Field> without_idle_slots(const Mixture& policy) {
  const Layout& layout = policy.weights.layout();
  const size_t dimensions = policy.points.layout().actions / policy.slots();
  std::vector<size_t> used;
  const auto for_states = [&](const auto& visit) {
    for (int time = 0; time < layout.times; ++time) {
      for (size_t d = 0; d < layout.classes; ++d) {
        const Tile<const double> own = policy.weights.of_class(time, d);
        for (size_t state = 0; state < layout.states; ++state) {
          used.clear();
          for (size_t slot = 0; slot < policy.slots(); ++slot) {
            if (own(state, slot, 0) > 0) used.push_back(slot);
          }
          std::ranges::sort(used, {}, [&](size_t slot) { return std::pair(-own(state, slot, 0), slot); });
          visit(time, d, state);
        }
      }
    }
  };
  size_t slots = 1;
  for_states([&](int /*time*/, size_t /*d*/, size_t /*state*/) { slots = std::max(slots, used.size()); });
  Field weights(with_actions(layout, slots)), points(with_actions(layout, slots * dimensions));
  for_states([&](int time, size_t d, size_t state) {
    for (size_t slot = 0; slot < slots; ++slot) {
      const size_t from = used.at(slot < used.size() ? slot : 0);
      if (slot < used.size())
        weights.span().of_class(time, d)(state, slot, 0) = policy.weights.of_class(time, d)(state, from, 0);
      for (size_t axis = 0; axis < dimensions; ++axis)
        points.span().of_class(time, d)(state, slot * dimensions + axis, 0) =
            policy.points.of_class(time, d)(state, from * dimensions + axis, 0);
    }
  });
  return {std::move(weights), std::move(points)};
}

Field middle_level(const Engine& engine) {
  const Levels& levels = engine.problem().game().levels();
  size_t middle = 0;
  for (size_t d = 0; d < levels.dimensions; ++d) middle = middle * levels.each + levels.each / 2;
  Field weights(engine.sizes().policy());
  for (int time = 0; time < engine.sizes().steps(); ++time) {
    for (size_t index = 0; index < engine.sizes().blocks(); ++index) {
      const Tile<double> tile = weights.tile(engine.sizes().block(index), time);
      std::fill_n(&tile(0, middle, 0), tile.columns(), 1);
    }
  }
  return weights;
}

}  // namespace gmfg::core
