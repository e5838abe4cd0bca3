// The backward pass with continuous actions, which follows a few maxima of Q in each state.
#pragma once

#include "continuous/action_search.hpp"

namespace gmfg::core {

struct Response {
  // More than two maxima seldom tie.
  static constexpr size_t slots = 4;

  Field weights, points;  // a slot that follows no maximum has the point NaN
  Field values;           // like a population

  explicit Response(const Engine& engine);
  Mixture mixture() const { return {weights, points}; }
};

// Where a damped response is drawn to.
struct Anchors {
  double damping = 0;
  const Response* policy = nullptr;
};

// Climbs from the response's points, shares the probability among them, and sets the values of this tile.
// Returns the greatest change of a value, as a share of its size.
double improve(const ActionSearch& search, const Place& at, const Anchors& anchors, Response& response,
               double* values);
void terminal_values(const Engine& engine, const Block& block, Input neighbourhood, double* values);
// Policy iteration in one block of a stationary game, from the response as it is.
void iterate_policy(const ActionSearch& search, const Place& at, double discount, const Anchors& anchors,
                    Response& response);

// The whole pass, in this neighbourhood.
void respond(const Engine& engine, Input neighbourhood, const Anchors& anchors, Response& response);

}  // namespace gmfg::core
