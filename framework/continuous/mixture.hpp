// A policy with continuous actions as answers and results keep it: in each state, some points with their
// probabilities.
#pragma once

#include "continuous/choices.hpp"

namespace gmfg::core {

struct Mixture {
  FieldView weights;  // like a policy; its actions are the slots
  // The actions of its layout are [slot][dimension]. Without them, the slots are the game's levels. A point
  // outside the bounds acts as the nearest one inside.
  FieldView points{};

  bool is_on_levels() const { return points.data() == nullptr; }
  size_t slots() const { return weights.layout().actions; }
};

inline Layout with_actions(Layout layout, size_t actions) {
  layout.actions = actions;
  return layout;
}

// The points that have a probability, as they act in this neighbourhood.
Choices choices_of(const WindowCalls& calls, const Mixture& policy);
AllChoices choices_of(const Engine& engine, const Mixture& policy, Input neighbourhood);
// The weights and the points in as few slots as they need, with the heaviest first. One without weight
// repeats the first point.
std::pair<Field, Field> mixture_of(const Engine& engine, const AllChoices& policy);

// The points of all slots as they act in this neighbourhood.
Field points_in(const Engine& engine, const Mixture& policy, Input neighbourhood);
// What each slot pays at the prices in this neighbourhood.
Field tolls_in(const Engine& engine, const Mixture& policy, Input neighbourhood);
// The mean action of each state; its layout's actions are the dimensions.
Field mean_actions(const Mixture& policy, size_t dimensions);
// The weights on the levels, which keep each point's mean.
Field on_levels(const Engine& engine, const Mixture& policy, Input neighbourhood);
// All on the level at about this share of the bounds.
Field one_level(const Engine& engine, double share);

}  // namespace gmfg::core
