// The derivatives of one window's best response, by finite differences, so any plugin serves.
//
// A change of the values one step on moves each action that sits on a smooth maximum, and the weights of a
// damped mixture. A change of the neighbourhood may move any action, so there the search is run again.
#pragma once

#include "continuous/feature_sizes.hpp"
#include "continuous/response.hpp"

namespace gmfg::core {

// Ways in which the policy changes. Each has an amount, which is linear in its cause, and changes the flows
// and the features by that multiple of its rows.
struct Moves {
  enum Cause { later_values, given_neighbourhood, own_neighbourhood } cause;
  SparseMatrix amounts, flows, features;  // the last may have no rows
  std::vector<size_t> first_of_date;
};

// The columns of all matrices count within one date.
struct WindowSlopes {
  SparseMatrix values;    // in the neighbourhood, with the later values held fixed
  SparseMatrix foreseen;  // the flows that the response reckons with
  SparseMatrix flows, features;
  std::vector<Moves> moves;
};

struct ResponsePoint {
  const Response& response;
  Anchors anchors;
  const CellField& population;
  Input neighbourhood;
  Input own_neighbourhood;  // in which the population moves, unless it is empty
  const FeatureRanges& ranges;
  const Dependence& dependence;
};

WindowSlopes slopes_of(const Engine& engine, const Window& window, const ResponsePoint& point,
                       const FeatureSteps& steps);

}  // namespace gmfg::core
