// Prior descent (Cui and Koeppl, 2021): the policy is prior * exp(Q / temperature), for the optimal Q, and
// from time to time it becomes the prior. The prior is kept as the sum of the Qs that made it.
#include "parts/scored_policy.hpp"

struct PriorDescent {
  int64_t inner = 10;

  gmfg::Field prior_scores;
  gmfg::TileScratch room;
  ScoredPolicy policy;

  static void describe(gmfg::Schema<PriorDescent>& s) {
    s.name("prior_descent");
    s.description("Plays the softmax of the optimal Q around a prior, which it renews from time to time.");
    s.parameter("inner", &PriorDescent::inner, "Iterations between two renewals of the prior").at_least(1);
  }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    return {.model = true,
            .default_policy = "{name: softmax, temperature: 1}",
            .bytes = 2 * sizes.policy().bytes(),
            .heeds_legality = true,
            .takes_entropy = true};
  }

  void start(const gmfg::Run& run) {
    room = gmfg::TileScratch(run.sizes());
    policy.start(run, prior_scores);
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    const gmfg::Oracle oracle = run.oracle();
    oracle.backward({oracle.induced().neighbourhood}, [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
      const gmfg::Tile<double> prior = prior_scores.tile(at.block, at.time);
      const gmfg::Tile<double> scores = iteration.number % inner == 0 ? prior : room[at];
      const gmfg::Tile<const double> added = policy.addend(run, at, q);
      const ScoredPolicy::Weights weights = ScoredPolicy::weights(run, 1);
      for (size_t i = 0; i < q.size(); ++i) scores[i] = weights.kept * prior[i] + weights.added * added[i];
      policy.publish(run, at, iteration.number, scores, q);
    });
    run.publish_population(oracle.induced().population);
  }

  void state(gmfg::Archive& archive) {
    archive(prior_scores);
    policy.state(archive);
  }

  void action_values(const gmfg::Run& run, gmfg::FieldSpan<double> q) const {
    run.oracle().action_values({run.neighbourhood()}, q);
  }
};
GMFG_EXPORT(PriorDescent)
