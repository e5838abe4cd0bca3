// The backward pass with continuous actions, which follows a few maxima of Q in each state.
#pragma once

#include "continuous/action_search.hpp"

namespace gmfg::core {

// The change of the values, as a share of their size, at which policy iteration counts as exact.
constexpr double exact_change = 2e-13;

struct Response {
  AllChoices policy;
  CellField values;
};

// A damped response pays half the damping times its squared distance from this policy, whose agents match its
// own.
struct Anchors {
  double damping = 0;
  const AllChoices* policy = nullptr;

  ActionSearch::Ascent ascent(const Window& window, bool rough) const {
    return {damping,
            damping > 0 ? std::span((*policy)[window.index].agents.actions) : std::span<const double>(),
            rough};
  }
};

// Climbs from the choices' points and shares the probability among them. Returns each cell's value, less its
// baseline.
Numbers improve(const ActionSearch& search, const Anchors& anchors, bool rough, Choices& choices,
                Numbers* curvatures = nullptr);
// Adds to each cell's number those that it leads to within the window, discounted.
void sum_over_time(const Sizes& sizes, const Window& window, const SparseMatrix& flows, double accuracy,
                   Output numbers);
void set_terminal_values(const Engine& engine, const Block& block, Input neighbourhood, CellField& values);
// Policy iteration in one window, from the choices and the values as they are, until those change by less
// than this share.
void iterate_policy(const ActionSearch& search, const Anchors& anchors, double enough, Choices& choices,
                    Output values, double first_width = 0);

// The whole pass, in this neighbourhood.
void respond(const Engine& engine, Input neighbourhood, const Anchors& anchors, double enough,
             Response& response, double first_width = 0);

}  // namespace gmfg::core
