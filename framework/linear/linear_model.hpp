// A game's rewards and transitions at one point, with their derivatives in the neighbourhood. They are taken
// by finite differences, so any plugin serves, and they are as sparse as the game is.
#pragma once

#include "linear/reward_slopes.hpp"
#include "linear/transition_slopes.hpp"

namespace gmfg::core {

class LinearModel {
 public:
  // About the memory of one that is sparse.
  static double bytes(const Problem& problem);

  // One that is `transposable` stores all slopes, however many they are.
  explicit LinearModel(Engine& engine, bool transposable = false);
  // What it gives afterwards depends on this point alone, not on earlier ones, or a resumed run would differ.
  void linearise(const LinearisationPoint& point);

  const Transitions& transitions(const Place& at) const { return *tile(at).transitions; }
  // With the values of the next step held fixed, the change of Q; at the horizon, of the terminal reward.
  void change_of_values(const Place& at, Input change, Tile<double> out);
  // Adds how the next population changes because the transitions do.
  void add_change_of_flows(const Place& at, Input change, Tile<double> next) const;
  // Both transposed. Adds to out[K][width] how the neighbourhood acts on Q summed with these masses, and on
  // these values of the next step, if there are any, summed over the point's population.
  void add_transposed(const Place& at, Tile<const double> masses, const double* later_values, double* out);

  // What the rewards and the transitions at this time seem to read, or null for nothing. It must be
  // transposable.
  std::array<const Dependence*, 2> dependences(int time) const;
  const Dependence& everything() const { return *everything_; }
  void stand_at(const Place& at, Input neighbourhood, FiniteDifference& stencil) const;

 private:
  struct LinearTile {
    RewardSlopes rewards;
    SuccessorLists lists;
    LegalTile legal;
    std::optional<Transitions> transitions;
    TransitionSlopes transition_slopes;
  };
  struct alignas(64) Workspace {
    RewardSlopes::Workspace rewards;
    TransitionSlopes::Workspace transitions;
    SuccessorLists lists;
    Numbers played;
    // For several dates at once:
    DatesBatch point, least, greatest;
    LinearTile joined;
    Numbers later_values, population, policy;
  };

  void find_dependences();
  // Starts the worker's stencils at the point.
  void stand_at(const Dates& dates, Workspace& room) const;
  void take(size_t worker, const Dates& dates);
  void take_reward_slopes(const Dates& dates, Workspace& room);
  void take_transitions(const Place& at);
  void take_transition_slopes(const Dates& dates, Workspace& room);
  bool reads_neighbourhood(int time) const;
  size_t index_of(const Block& block, int time) const { return block.index * (sizes_.horizon + 1) + time; }
  const LinearTile& tile(const Place& at) const { return tiles_[index_of(at.block, at.time)]; }

  Engine& engine_;
  const Game& game_;
  Sizes sizes_;
  std::optional<Dependence> everything_;  // if it is transposable
  Numbers least_, greatest_;
  LinearisationPoint point_;
  // One for each time, or one for all if the game ignores the time.
  std::vector<std::optional<Dependence>> reward_dependences_;
  std::vector<Dependence> transition_dependences_;
  std::optional<Dependence> terminal_dependence_;
  std::vector<LinearTile> tiles_;
  std::vector<Workspace> workspaces_;
};

}  // namespace gmfg::core
