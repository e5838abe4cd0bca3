// A list of agents in the lanes of a batch, each with a state and an action.
#pragma once

#include <cmath>
#include "game/batch.hpp"

namespace gmfg::core {

struct Agents {
  size_t dimensions = 0;  // of an action; 0 if they have none
  std::vector<int32_t> lanes{}, states{};
  std::vector<double> actions{};  // [agent][dimension]

  // One for each column of a tile, without actions.
  static Agents of_tile(size_t states, size_t width) {
    Agents all;
    for (size_t column = 0; column < states * width; ++column)
      all.add(column % width, column / width, nullptr);
    return all;
  }

  // The same lane by lane. A state of a lane is a cell.
  static Agents of_cells(size_t states, size_t lanes) {
    Agents all{0, std::vector<int32_t>(states * lanes), std::vector<int32_t>(states * lanes)};
    for (size_t lane = 0, cell = 0; lane < lanes; ++lane) {
      for (size_t state = 0; state < states; ++state, ++cell)
        all.lanes[cell] = static_cast<int32_t>(lane), all.states[cell] = static_cast<int32_t>(state);
    }
    return all;
  }

  size_t size() const { return states.size(); }
  size_t cell(size_t agent, size_t of_lane) const {
    return static_cast<size_t>(lanes[agent]) * of_lane + static_cast<size_t>(states[agent]);
  }
  double* action(size_t agent) { return actions.data() + agent * dimensions; }
  const double* action(size_t agent) const { return actions.data() + agent * dimensions; }

  void add(size_t lane, size_t state, const double* action) {
    lanes.push_back(static_cast<int32_t>(lane));
    states.push_back(static_cast<int32_t>(state));
    for (size_t d = 0; d < dimensions; ++d) actions.push_back(action[d]);
  }
  void add(const Agents& other, size_t agent) {
    add(other.lanes[agent], other.states[agent], other.action(agent));
  }
  void resize(size_t count) {
    lanes.resize(count);
    states.resize(count);
    actions.resize(count * dimensions);
  }
  gmfg_entries entries(size_t first, size_t count) const {
    return {count, &lanes[first], &states[first], dimensions > 0 ? action(first) : nullptr};
  }
};

// The successors of some agents, from the agent `first` on.
struct AgentSuccessors {
  size_t first, count;
  const size_t* ends;
  const int32_t* states;
  const double* probabilities;

  // Calls visit(next state, probability) for the agent first + index.
  template <class Visit>
  void of(size_t index, const Visit& visit) const {
    for (size_t entry = index > 0 ? ends[index - 1] : 0; entry < ends[index]; ++entry)
      visit(static_cast<size_t>(states[entry]), probabilities[entry]);
  }
};

// Of the actions of some agents: [agent][dimension].
struct ActionBounds {
  std::vector<double> low, high;
};

// The action at this share of the way from low to high. An infinite end stays 1000 away.
inline double action_at(double share, double low, double high) {
  const auto stretched = [](double part) { return part / (1.001 - part); };
  if (std::isfinite(low) && std::isfinite(high)) return share < 1 ? low + share * (high - low) : high;
  if (std::isfinite(low)) return low + stretched(share);
  return std::isfinite(high) ? high - stretched(1 - share) : stretched(share) - stretched(1 - share);
}

// Actions that lie evenly between the bounds, so many in each dimension. The last dimension runs fastest.
struct Levels {
  size_t dimensions = 0, each = 1;

  size_t count() const { return dimensions == 1 ? each : dimensions == 2 ? each * each : each * each * each; }
  void place(size_t level, const ActionBounds& bounds, size_t agent, double* action) const {
    for (size_t d = dimensions; d-- > 0; level /= each)
      action[d] = action_at(static_cast<double>(level % each) / static_cast<double>(each - 1),
                            bounds.low[agent * dimensions + d], bounds.high[agent * dimensions + d]);
  }
};

}  // namespace gmfg::core
