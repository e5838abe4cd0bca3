// The derivatives of one time step of the two passes, as sparse matrices over all classes.
#pragma once

#include "linear/dense.hpp"
#include "linear/direct_solver.hpp"

namespace gmfg::core {

// State s of class d has the index d S + s. A neighbourhood keeps the order that it has within one time.
struct StepSlopes {
  // What a change does to the values of this time, the population of the next, and the neighbourhood that the
  // agents bring about in this one.
  struct Effects {
    SlopeMatrix values, flows, induced;
  };
  Effects of_answered, of_later_values, of_population;
  SlopeMatrix flows_of_induced;  // through the transitions
};

// For the times 0 to T, by sending unit vectors through the steps of the linearised sweeps.
std::vector<StepSlopes> step_slopes(Engine& engine, TangentSweeps& sweeps, const PolicySlope& respond);

}  // namespace gmfg::core
