// The derivatives of one tile's transitions P in the neighbourhood, in the two forms that a sweep needs.
#pragma once

#include "engine/dependence.hpp"
#include "linear/finite_difference.hpp"
#include "passes/lane_matrix.hpp"

namespace gmfg::core {

// Sets out[A][S][width] to the mean of the values [S][width] over each pair's successors.
void expectation_of(const Game& game, const Batch& batch, const double* values, SuccessorLists& lists,
                    Numbers& out);

class TransitionSlopes {
 public:
  // What the derivatives are summed against.
  struct Point {
    const SuccessorLists& lists;
    Tile<const double> later_values, population, policy;
    double discount;
  };
  // Each worker's own.
  struct Workspace {
    SuccessorLists lists;
    Numbers gains, arrivals, true_gains, true_arrivals;
    std::vector<int32_t> reached;
    std::vector<bool> is_reached;
  };

  // `stencil` stands at the point. A dependence that proves incomplete gives way to the full one.
  void take(const Game& game, const Dependence& dependence, const Point& point, FiniteDifference& stencil,
            Workspace& room);

  LaneMatrix values;  // a row for each pair: of discount P V
  LaneMatrix flows;   // a row for each next state: of the occupancy times P

 private:
  void take_feature(const Dependence::Reader& reader, bool of_pairs, const Point& point,
                    const double* inverse_steps, Workspace& room);
  bool explains_all(const Game& game, const Point& point, FiniteDifference& stencil, Workspace& room) const;
};

}  // namespace gmfg::core
