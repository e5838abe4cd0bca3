// Checked calls into a game for lists of agents: its continuous model, and its outputs. Faults name the time,
// the class and the state.
#pragma once

#include "game/agents.hpp"
#include "game/game.hpp"

namespace gmfg::core {

class AgentCalls {
 public:
  // A reward of minus infinity becomes this.
  static constexpr double least_reward = -1e100;

  // `read` holds the flags of what will be called: see GameCalls.
  AgentCalls(const Game& game, const Batch& batch, uint32_t read = 0);

  const Game& game() const { return game_; }
  const Batch& batch() const { return calls_->batch(); }

  // Of these agents, in their order.
  ActionBounds bounds(const Agents& agents, bool only_box = false) const;
  // Of all cells.
  ActionBounds bounds() const { return bounds(Agents::of_cells(game_.states(), batch().count)); }
  // For agents without actions, the terminal ones.
  void rewards(const Agents& agents, double* out) const;
  // Visits them in pieces, in order. The lists hold only during the visit.
  void successors(const Agents& agents, const std::function<void(const AgentSuccessors&)>& visit) const;
  // Adds to each agent's number the factor times the mean gain from its cell to its successor, in these
  // numbers of the cells.
  void add_gains(const Agents& agents, const double* later, double factor, double* out) const;
  // out[agent][feature]
  void features(const Agents& agents, double* out) const;
  void output(size_t which, const Agents& agents, double* out) const;

  [[noreturn]] void fail(const Agents& agents, size_t agent, const std::string& what) const;

 private:
  // Calls call(variant, batch, entries, the first of them) on pieces that one instance serves.
  template <class Call>
  void in_pieces(const Agents& agents, bool together, const Call& call) const;

  // Calls visit(successors), whose states exist. Their probabilities are still to be checked.
  template <class Visit>
  void list(const Agents& agents, const Visit& visit) const;
  void require_distribution(const Agents& agents, const AgentSuccessors& found, size_t index) const;

  const Game& game_;
  std::optional<GameCalls> calls_;
};

}  // namespace gmfg::core
