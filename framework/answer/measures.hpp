// How good an answer is, as docs/results.md defines it.
#pragma once

#include <numeric>

#include "answer/answer.hpp"

namespace gmfg::core {

struct Certificate;

// A game with only a simulator has none of the three.
struct Measures {
  std::optional<double> exploitability, value, consistency;
  Numbers class_values, class_exploitabilities;
  std::optional<double> optimality_gap{};  // the exploitability under the tolls, if the objective is social
  bool tolls_found = true;                 // if not, that gap proves nothing
  std::optional<double> distance_to_invariant{};  // when stationary, once it has been asked for

  // Where the actions are continuous. The exploitability is quadratic in their error, and the gap is linear.
  std::optional<double> action_gap{};
  std::shared_ptr<const Certificate> certificate{};

  // Of a soft equilibrium: the first with an entropy, and the second with a policy operator.
  std::optional<double> regularised_exploitability{}, policy_residual{};

  // What a run wants to bring to zero, and its name.
  std::optional<double> gap() const {
    return optimality_gap               ? optimality_gap
           : regularised_exploitability ? regularised_exploitability
           : policy_residual            ? policy_residual
                                        : exploitability;
  }
  const char* name_of_gap() const {
    return optimality_gap               ? "optimality gap"
           : regularised_exploitability ? "regularised exploitability"
           : policy_residual            ? "policy residual"
                                        : "exploitability";
  }
};

Measures measure(Engine& engine, const Answer& answer);
// The same where the actions are continuous. `is_induced` says that the population is the one that follow()
// gives.
Measures measure_continuous(Engine& engine, const Answer& answer, bool is_induced = false);
// Of a legal policy, in a population and its neighbourhood that are known already.
Measures measure_in(Engine& engine, FieldView policy, const Induced& crowd, double consistency);
Measures measures_of(const Engine& engine, Assessment assessment, double consistency);
// Of a stationary answer.
double distance_to_invariant_law(Engine& engine, const Answer& answer);

// A number for each tile of a population. They are added in one order, whichever threads found them.
class TileSums {
 public:
  explicit TileSums(const Sizes& sizes) : times_(sizes.horizon + 1), sums_(sizes.blocks() * times_) {}

  double& operator[](const Place& at) { return sums_[at.block.index * times_ + at.time]; }
  double mean_over_time() const { return std::accumulate(sums_.begin(), sums_.end(), 0.0) / times_; }

 private:
  int times_;
  std::vector<double> sums_;
};

// The mean over time of the sum of of_tile(place), over the tiles of a population.
double mean_over_tiles(const Engine& engine, const std::function<double(const Place&)>& of_tile);
// In L1, with the classes weighted by their shares: at one place, and as a mean over time.
double population_distance(const Engine& engine, const Place& at, FieldView first, FieldView second);
double population_distance(const Engine& engine, FieldView first, FieldView second);

}  // namespace gmfg::core
