// A policy and a population: what a run starts from, improves and stores.
#pragma once

#include "continuous/mixture.hpp"
#include "engine/engine.hpp"

namespace gmfg::core {

struct Answer {
  Field policy, population;
  Field points{};  // of a policy with continuous actions, unless it is on the levels: see Mixture

  Mixture mixture() const { return {policy, points.empty() ? FieldView() : points.view()}; }
};

// The policy that is uniform on the legal actions, and the initial law at every time.
Answer uniform_answer(Engine& engine);
void fill_with_initial_law(const Engine& engine, FieldSpan<double> population);

// The population that a policy induces, and its neighbourhood.
struct Consequences {
  Field population;
  Numbers neighbourhood;
};
Consequences consequences_of(Engine& engine, FieldView policy);
// The same for a policy that may have continuous actions.
Consequences consequences_of(Engine& engine, const Answer& answer);

// That in which an answer is measured: over a finite horizon the one that its policy induces, if the game has
// a model, and otherwise that of its own population.
Numbers own_neighbourhood(Engine& engine, const Answer& answer);

}  // namespace gmfg::core
