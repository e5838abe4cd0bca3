// Distances from the published answer to another one, which may have other classes.
#pragma once

#include "answer/answer.hpp"
#include "results/solution.hpp"

namespace gmfg::core {

class Reference {
 public:
  Reference(Engine& engine, const Answer& answer);
  Reference(const Engine& engine, const Solution& run);

  double population_distance(FieldView population) const;
  // Continuous actions count by the distance between their means.
  double policy_distance(Engine& engine, const Answer& answer) const;

 private:
  // Wasserstein-1 for items on a line, and otherwise total variation.
  class Metric {
   public:
    explicit Metric(const Items& items);
    // `difference(i)` is the difference of the two laws at item i.
    template <class Difference>
    double operator()(const Difference& difference) const;

   private:
    std::vector<size_t> order_;
    std::vector<double> gaps_;  // to the next item in that order
  };

  Reference(const Engine& engine, Field policy, Field population, Input edges);
  template <class Distance>
  double mean(int times, const Distance& distance) const;

  Field policy_, population_;
  std::vector<Overlap> overlaps_;
  Metric states_, actions_;
};

// Whether a stored run's states and actions have the names and places of this game's, so that a distance has
// a meaning.
bool has_same_items(const Solution& run, const Game& game);

}  // namespace gmfg::core
