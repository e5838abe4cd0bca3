// A learner's current answer, with the host's passes over it, which it schedules.
//
// Measuring an answer takes a forward and a backward pass. Most learners need that forward pass too, then
// make a backward pass in the same neighbourhood, and publish a policy as it goes. So the host keeps the
// forward pass, assesses the last policy within the learner's backward pass, and follows the new one forward
// while each block is still in the cache. The numbers stay the same to the bit.
#pragma once

#include "answer/deferred_assessment.hpp"
#include "answer/measures.hpp"
#include "answer/publication.hpp"

namespace gmfg::core {

class Iterate {
 public:
  // Starts from the uniform answer.
  explicit Iterate(Engine& engine);

  const Answer& answer() const { return answer_; }
  // For the host's own changes, which are not checked.
  Answer& overwrite();
  void adopt_induced();
  // See legality.hpp.
  void make_legal();

  // Starts counting the gaps afresh.
  void begin_iteration();
  void publish_policy(const Block& block, int time, const double* tile);
  void publish_population(const double* population);
  // A policy with continuous actions, and its population.
  void publish(Answer answer);
  // Of the answer as it is, where the actions are continuous.
  const Measures& certified();
  // Shares the probability of each point between the levels beside it. Returns whether there were any.
  bool move_to_levels();
  const Publication& publication() const { return publication_; }

  Induced induced();
  // A learner's backward pass.
  void backward(const Bellman& pass, const TileVisitor& visit);

  bool changed_since_measured() const { return changed_; }
  Measures measure();
  // In place of measure(), if the learner's next backward pass is likely to serve and the exploitability is
  // sure to exceed the limit. Then it returns true, and deferred_measures() must come before the next call.
  bool defer_measures(double limit);
  // What measure() would have given then.
  Measures deferred_measures();

 private:
  enum class Holder : char { nobody, spare, population };

  bool knows_induced() const { return induced_in_ != Holder::nobody; }
  bool is_induced(Input neighbourhood) const;
  void replace_population(const double* population);
  // Sees each tile of the induced population once it is in spare_.
  void arrived(const Place& at);
  double distance_from_induced() const;
  // If one is deferred: in this pass of the learner's, or else in one of its own.
  void finish_assessment(const Bellman& pass = {}, const TileVisitor& visit = {},
                         const FusedWork& fused = {});

  Engine& engine_;
  Sizes sizes_;
  Answer answer_;
  Publication publication_;
  std::atomic<bool> changed_{true}, is_certified_{false};
  Measures certified_;

  Field spare_;
  Numbers neighbourhood_;                           // of the induced population
  std::atomic<Holder> induced_in_{Holder::nobody};  // which field holds the induced population
  TileSums distances_;
  std::optional<double> induced_distance_;  // from the published population

  bool pass_could_serve_ = false;  // in this iteration
  std::optional<DeferredAssessment> deferred_;
  Measures deferred_measures_;
  // Blocks whose forward pass has followed their backward pass, into spare_, distances_ and features_ahead_.
  std::atomic<size_t> blocks_ahead_{0};
  Numbers features_ahead_;
};

}  // namespace gmfg::core
