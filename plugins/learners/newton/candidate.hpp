// A policy on trial, with the population that it induces and that population's neighbourhood.
#pragma once

#include <gmfg/gmfg.hpp>

struct Candidate {
  gmfg::Field policy, population;
  gmfg::Numbers neighbourhood;

  Candidate() = default;
  explicit Candidate(const gmfg::Sizes& sizes)
      : policy(sizes.policy(), 1 / static_cast<double>(sizes.actions)),
        population(sizes.population()),
        neighbourhood(sizes.neighbourhood_size()) {}

  gmfg::Flow flow() { return {policy, population, neighbourhood}; }
  double exploitability(const gmfg::Run& run) const {
    return run.oracle().exploitability(policy, population, neighbourhood);
  }
};

inline double largest_difference(gmfg::Input first, gmfg::Input second) {
  double largest = 0;
  for (size_t i = 0; i < first.size(); ++i) largest = std::max(largest, std::abs(first[i] - second[i]));
  return largest;
}
