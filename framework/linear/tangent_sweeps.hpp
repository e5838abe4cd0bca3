// The derivatives of the backward and the forward pass. With L = population * policy, and d for a change:
//
//   dQ = d(r + discount P V) + discount P dV',   dV = the policy's mean of dQ
//   d population' = P dL + dP L
#pragma once

#include "linear/linear_model.hpp"
#include "passes/chain.hpp"

namespace gmfg::core {

class TangentSweeps {
 public:
  explicit TangentSweeps(Engine& engine);

  // `valued` is the policy whose values the point has, if that is another than the one which the agents
  // follow.
  void linearise(const LinearisationPoint& point, FieldView valued = {});
  const LinearisationPoint& point() const { return point_; }
  FieldView valued_policy() const { return valued_; }
  LinearModel& model() { return model_; }
  // See gmfg_tangent.
  void sweep(const TangentSweep& request, const TileVisitor& visit);

 private:
  void backward(size_t worker, const Block& block, Input change, const TileVisitor& visit);
  void arrive(const Place& at, const TangentSweep& request);
  void backward_stationary(const Place& at, Input change, const TileVisitor& visit);
  void forward_stationary(const Place& at, const TangentSweep& request);

  // Sets this worker's tile of pairs to dL.
  Tile<double> occupancy_change(const Place& at, const TangentSweep& request,
                                const double* population_change);
  void measure(const Place& at, const TangentSweep& request, const double* population_change);
  Tile<double> population_change(const Place& at, const TangentSweep& request);
  // Of a backward pass, in nanoseconds.
  double tile_cost() const { return tile_cost_.nanoseconds(engine_.process().tile_cost()); }
  template <class Body>
  void for_blocks(const Body& body);

  Engine& engine_;
  Sizes sizes_;
  LinearModel model_;
  LinearisationPoint point_;
  FieldView valued_;
  CostMeter tile_cost_;
  TileScratch pairs_, states_;
  Field latest_;                          // each block's change of population, unless all times are asked for
  std::vector<Chain> values_, settling_;  // of each class, when stationary
};

}  // namespace gmfg::core
