// The part of Game that lays levels over continuous actions.
#include <fmt/core.h>
#include <gmfg/random.hpp>
#include "game/agent_calls.hpp"

namespace gmfg::core {

constexpr double level_penalty = -1e3;  // in place of a reward of minus infinity

Game::Game(const Game& real, FieldView points) : Game(real) {
  points_ = points;
  shape_.actions = static_cast<int32_t>(points.layout().actions / dimensions() +
                                        (has_circular_bounds() ? 0 : levels_.count()));
  shape_.reward_ignores &= slots_ignore();
  shape_.transition_ignores &= slots_ignore();
}

void Game::lay_levels(std::optional<size_t> each) {
  constexpr size_t usual_levels[] = {21, 9, 5};
  const gmfg_box& box = instances_.first().box;
  levels_ = {box.dimensions, each.value_or(usual_levels[box.dimensions - 1])};
  if (std::pow(levels_.each, levels_.dimensions) > 1e6)
    throw BadInput("action_levels: they make more than a million actions");
  shape_.actions = static_cast<int32_t>(levels_.count());
  bounds_ignore_ = box.bounds_ignore & shared();
  shape_.reward_ignores &= bounds_ignore_;
  shape_.transition_ignores &= bounds_ignore_;
}

uint32_t Game::slots_ignore() const {
  return points_.data() == nullptr
             ? bounds_ignore_
             : bounds_ignore_ &
                   (horizon() == GMFG_STATIONARY ? ~GMFG_IGNORES_LABEL : GMFG_IGNORES_NEIGHBOURHOOD);
}

// Without bounds, the levels of one dimension have places of their own.
Items Game::describe_levels() const {
  const Variant& own = instances_.first();
  const bool placed = dimensions() == 1 && own.continuous.bounds == nullptr && points_.data() == nullptr;
  Items items;
  for (size_t level = 0; level < actions(); ++level) {
    if (placed)
      levels_.place(level, {{own.box.low[0]}, {own.box.high[0]}}, 0, &items.coordinates.emplace_back());
    items.names.push_back(placed ? fmt::format("{:.6g}", items.coordinates.back())
                                 : fmt::format("level {}", level));
  }
  return items;
}

Agents Game::agents_in(const AgentCalls& calls, gmfg_pairs pairs) const {
  const Batch& batch = calls.batch();
  Agents places = Agents::of_tile(pairs.states, batch.count), agents{dimensions()};
  for (int32_t& state : places.states) state += pairs.first_state;
  // Features have no neighbourhood to ask circular bounds in, but points lie within those already.
  const ActionBounds bounds = calls.bounds(places, has_circular_bounds() && batch.stride == 0);
  for (size_t slot = pairs.first_action; std::cmp_less(slot, pairs.first_action + pairs.actions); ++slot) {
    for (size_t column = 0; column < places.size(); ++column)
      add_agent(batch, places, bounds, column, slot, agents);
  }
  return agents;
}

void Game::add_agent(const Batch& batch, const Agents& places, const ActionBounds& bounds, size_t place,
                     size_t slot, Agents& agents) const {
  const size_t given = points_.layout().actions / dimensions();
  double action[GMFG_MOST_DIMENSIONS];
  if (slot >= given) levels_.place(slot - given, bounds, place, action);
  for (size_t d = 0, i = place * dimensions(); slot < given && d < dimensions(); ++d, ++i) {
    action[d] = points_.of_class(batch.time, batch.class_of(places.lanes[place]))(places.states[place],
                                                                                  slot * dimensions() + d, 0);
    action[d] = std::clamp(action[d], bounds.low[i], bounds.high[i]);
  }
  agents.add(places.lanes[place], places.states[place], action);
}

void Game::step_on_levels(const Batch& batch, const gmfg_agents& asked) const {
  const AgentCalls calls(*this, batch, shape_.reward_ignores & shape_.transition_ignores);
  Agents places = Agents::of_tile(asked.copies, batch.count), agents{dimensions()};
  std::copy_n(asked.states, places.size(), places.states.begin());
  const ActionBounds bounds = calls.bounds(places);
  for (size_t i = 0; i < places.size(); ++i) add_agent(batch, places, bounds, i, asked.actions[i], agents);
  calls.rewards(agents, asked.rewards);
  std::replace(asked.rewards, asked.rewards + agents.size(), AgentCalls::least_reward, level_penalty);
  calls.successors(agents, [&](const AgentSuccessors& found) {
    for (size_t index = 0, agent = found.first; index < found.count; ++index, ++agent) {
      double draw = to_uniform(asked.seeds[agent]);
      found.of(index, [&](size_t next, double probability) {
        if (draw >= 0 && probability > 0) asked.next_states[agent] = static_cast<int32_t>(next);
        draw -= probability;
      });
    }
  });
}

// A level without a finite reward counts as far worse than any other of its tile, so the learners' sums stay
// sound.
void Game::rewards_on_levels(const Batch& batch, gmfg_pairs pairs, double* out) const {
  const AgentCalls calls(*this, batch, is_terminal(batch.time) ? 0 : shape_.reward_ignores);
  Agents agents =
      is_terminal(batch.time) ? Agents::of_tile(pairs.states, batch.count) : agents_in(calls, pairs);
  for (size_t agent = 0; agent < agents.size() && is_terminal(batch.time); ++agent)
    agents.states[agent] += pairs.first_state;
  calls.rewards(agents, out);
  double size = 1;
  for (size_t i = 0; i < agents.size(); ++i)
    size = std::max(size, out[i] > AgentCalls::least_reward ? std::abs(out[i]) : 0);
  std::replace(out, out + agents.size(), AgentCalls::least_reward, level_penalty * size);
}

// The lanes of a pair get equally long lists.
void Game::list_on_levels(const Batch& batch, gmfg_pairs pairs, SuccessorLists& lists) const {
  const AgentCalls calls(*this, batch, shape_.transition_ignores);
  const Agents agents = agents_in(calls, pairs);
  const size_t width = batch.count;
  size_t rows = 0;
  calls.successors(agents, [&](const AgentSuccessors& found) {
    for (size_t index = 0; index < found.count; ++index) {
      const size_t lane = (found.first + index) % width;
      size_t row = 0;
      found.of(index, [&](size_t next, double probability) {
        const size_t first = lists.reserve(row + 1, width) + row * width;
        if (row++ == rows) {
          ++rows;
          std::fill_n(&lists.states[first], width, static_cast<int32_t>(next));
          std::fill_n(&lists.probabilities[first], width, 0);
        }
        lists.states[first + lane] = static_cast<int32_t>(next);
        lists.probabilities[first + lane] = probability;
      });
      if (lane + 1 == width) lists.starts.push_back(lists.entries() + std::exchange(rows, 0));
    }
  });
}

Numbers Game::all_features(const Batch& batch) const {
  Batch acting = batch;
  if (features_read_action()) acting.time = std::min(batch.time, std::max(horizon() - 1, 0));
  const AgentCalls calls(*this, batch, ignores_all);
  const Agents agents = features_read_action() ? agents_in(AgentCalls(*this, acting, ignores_all),
                                                           {0, shape_.states, 0, shape_.actions})
                                               : Agents::of_tile(states(), batch.count);
  Numbers values(agents.size() * features_in_layer());
  calls.features(agents, values.data());
  return values;
}

}  // namespace gmfg::core
