// A policy with continuous actions as the passes keep it, and the sparse matrices that it makes.
#pragma once

#include "continuous/window.hpp"

namespace gmfg::core {

// Rows of weighted agents. In a policy each cell of a window has a row, in which a weight may be 0.
struct Choices {
  Agents agents;
  std::vector<double> weights{};
  std::vector<size_t> starts{0};

  size_t rows() const { return starts.size() - 1; }
  void add(size_t lane, size_t state, const double* action, double weight) {
    agents.add(lane, state, action);
    weights.push_back(weight);
  }
  void add(const Agents& other, size_t agent, double weight) {
    add(other.lanes[agent], other.states[agent], other.action(agent), weight);
  }
  void end_row() { starts.push_back(weights.size()); }
  // Those of one date of the window, as a window of its own.
  Choices of_date(const Window& window, int time) const;
};
using AllChoices = std::vector<Choices>;  // by the index of the window

// The weighted sum of the agents' transitions in each row. The columns are the cells of one date.
SparseMatrix flows_of(const WindowCalls& calls, const Choices& choices);
// The same for their own features. The columns are the places in one date of a neighbourhood.
SparseMatrix features_of(const Engine& engine, const Window& window, const Choices& choices);
// The same for the cells of the last date, at which a feature that varies with the action is 0.
SparseMatrix last_features(const Engine& engine, const Window& window, Input neighbourhood);
// What each agent pays for its features at the prices in the neighbourhood.
Numbers tolls_of(const AgentCalls& calls, const Agents& agents);

}  // namespace gmfg::core
