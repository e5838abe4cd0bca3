// The published policy and population: the learner's current answer, which the host measures and stores.
#pragma once

#include <atomic>

#include "engine/owed_assessment.hpp"
#include "engine/problem.hpp"

namespace gmfg::core {

// As docs/results.md defines them. A game with only a simulator has none of the three.
struct Measures {
  std::optional<double> exploitability, value, consistency;
  Numbers class_values, class_exploitabilities;
  std::optional<double> optimality_gap{};  // the exploitability under the tolls, if the objective is social
  bool tolls_found = true;                 // if not, that gap proves nothing
  std::optional<double> distance_to_invariant{};  // when stationary, once it has been asked for

  // What a run wants to bring to zero.
  std::optional<double> gap() const { return optimality_gap ? optimality_gap : exploitability; }
};

class Answer {
 public:
  // The policy that is uniform on the legal actions, and the initial law at every time.
  explicit Answer(Engine& engine);

  FieldView policy() const { return policy_; }
  FieldView population() const { return population_; }
  // For filling in a stored answer.
  std::pair<FieldSpan<double>, FieldSpan<double>> overwrite();

  // The host's own changes to the population: to the one that the policy induces, or to the initial law at
  // every time.
  void adopt_induced();
  void forget_population();

  // Moves the probability of illegal actions to their stand-ins, in the answer's own neighbourhood.
  void make_legal();
  // A legal copy of the policy over the game's own actions. It holds until the next call.
  FieldView stored_policy();
  // The same for a Q, in which illegal actions get minus infinity.
  Field stored_action_values(Field q);

  // What each pair pays under the prices of the answer's own neighbourhood, over the game's own actions. The
  // last step also pays for the final state.
  Field stored_tolls();

  // Starts counting the gaps afresh.
  void begin_iteration();
  void publish_policy(const Block& block, int time, const double* tile);
  void publish_population(const double* population);
  double policy_gap() const;
  double population_gap() const { return population_gap_; }

  bool knows_induced() const { return induced_in_ != Holder::nobody; }
  Induced induced();
  Measures measure();
  // Of another answer, after make_legal().
  Measures measure_made_legal(FieldView policy, FieldView population) {
    return legal_copy(policy, population).measure_as_published();
  }
  // Of a stationary answer.
  double distance_to_invariant_law();
  // That in which the answer is measured.
  Numbers own_neighbourhood();
  bool changed_since_measured() const { return changed_; }

  // A learner's backward pass. Where it can, the host's own two passes share it.
  void backward(const Bellman& pass, const TileVisitor& visit);
  // In place of measure(), if the learner's next backward pass is likely to serve and the exploitability is
  // sure to exceed the limit. Then it returns true, and postponed_measures() must come before the next call.
  bool postpone_measures(double limit);
  // What measure() would have given then.
  Measures postponed_measures();

 private:
  enum class Holder : char { nobody, spare, population };

  // The mean over time of tile_sum(place), over the tiles of a population.
  template <class TileSum>
  double mean_over_tiles(const TileSum& tile_sum);
  double& sum_of(const Place& at) { return tile_sums_[at.block.index * (sizes_.horizon + 1) + at.time]; }
  double mean_of_sums() const;
  void forget_induced();
  void arrived(const Place& at);
  bool is_induced(Input neighbourhood) const;
  // If one is owed; in this pass of the learner's, or else in one of its own.
  void pay_assessment(const Bellman& pass = {}, const TileVisitor& visit = {},
                      const Passenger& passenger = {});
  Measures measures_of(Assessment assessment, double consistency) const;
  double distance_from_population(const Place& at, const double* other) const;
  double distance_from_induced();
  Measures measure_as_published();
  // The same as own_neighbourhood(), if legality reads it.
  Numbers deciding_neighbourhood();
  // Calls visit(place, const LegalTile&) on each tile.
  template <class Visit>
  void for_legal_tiles(Input neighbourhood, const Visit& visit) const;
  void spread_over_legal_actions();
  Answer& legal_copy(FieldView policy, FieldView population);

  Engine& engine_;
  Sizes sizes_;
  Field policy_, population_, spare_;
  Numbers neighbourhood_;                           // of the induced population
  std::atomic<Holder> induced_in_{Holder::nobody};  // which field holds the induced population
  std::vector<std::atomic<double>> tile_gaps_;      // negative until the tile is published
  std::vector<double> tile_sums_;
  std::optional<double> induced_distance_;  // from the published population
  double population_gap_ = 0;
  std::atomic<bool> changed_{true};
  bool population_published_ = false;
  bool pass_could_serve_ = false;  // in this iteration
  std::optional<OwedAssessment> owed_;
  Measures postponed_;
  // Blocks whose forward pass has followed their backward pass, into spare_, tile_sums_ and features_ahead_.
  std::atomic<size_t> blocks_ahead_{0};
  Numbers features_ahead_;
  std::unique_ptr<Answer> copy_;
  Field stored_policy_;
};

}  // namespace gmfg::core
