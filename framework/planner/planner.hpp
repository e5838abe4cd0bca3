// The prices under which selfish agents follow the gradient of the welfare. With L = population * policy, and
// V the policy's values net of the tolls,
//
//   g = the derivative in z of sum L (reward + discount P V'),      prices = -(the layers transposed) g.
//
// If the transitions read the neighbourhood, prices and values depend on each other: over a finite horizon
// they are found together from the last step to the first, and when stationary as a fixed point.
#pragma once

#include "passes/chain.hpp"
#include "planner/sensitivity.hpp"

namespace gmfg::core {

class Planner {
 public:
  static double bytes(const Problem& problem);

  // Sets the engine's add_prices, which must not be called after its end.
  explicit Planner(Engine& engine);

  // The derivatives of the prices at this population and policy, which must stay as they are meanwhile.
  void linearise(FieldView population, FieldView policy);
  // Fills in the change of the prices, in a change of the neighbourhood that comes from these changes.
  void add_change_of_prices(FieldView population_change, FieldView policy_change, Output change);

 private:
  struct alignas(64) Workspace {
    Sensitivity sensitivity;
    LegalTile legal;
    Numbers gradient, later, played;
  };

  bool add_prices(FieldView population, FieldView policy, Output neighbourhood, bool with_hessians);
  void choose_unit();
  // Runs from the last time to the first. `differentiate` sets the worker's gradient, from which the prices
  // follow, and `value` then the values of a tile, if they are needed. Returns false if the fixed point was
  // not found.
  bool run_back(Output neighbourhood, const std::function<void(const Place&)>& differentiate,
                const std::function<void(const Place&)>& value, double accuracy);
  // From what each class's neighbourhood is worth to it, in `gradients_`, to what its features are worth to
  // all who feel them.
  void pass_back(int time, Output prices);
  // Those of the next step, discounted; null if they are not needed.
  const double* later(const Place& at, const Field& values);
  void factor_chains(FieldView policy, Input neighbourhood);
  // Turns one step's values into those of all steps, when stationary.
  static void sum_up(const std::vector<Chain>& chains, const Place& at, Tile<double> values);
  // The masses of the pairs, or at the last time of the states. occupy(the states' masses, the tile) writes
  // the former, and returns the legal actions.
  template <class Occupy>
  Tile<double> masses_at(const Place& at, FieldView population, const Occupy& occupy);
  LaneMatrix& hessian(const Place& at) { return hessians_[at.time * sizes_.blocks() + at.block.index]; }

  Engine& engine_;
  Sizes sizes_;
  bool needs_values_;
  LinearModel model_;

  std::vector<Workspace> workspaces_;
  TileScratch pairs_;
  Numbers gradients_;  // of one time: [K][D]
  Field values_;
  std::vector<Chain> chains_;  // of each class

  // At the point of the linearisation:
  FieldView population_, policy_;
  Numbers neighbourhood_;
  Field q_, changes_of_values_;
  std::vector<LaneMatrix> hessians_;
  std::vector<Chain> chains_at_point_;
};

}  // namespace gmfg::core
