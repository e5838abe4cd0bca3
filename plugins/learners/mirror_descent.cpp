// Online mirror descent (Perolat et al., 2021): y += rate Q of the current policy, and the policy is
// softmax(y).
#include "parts/scored_policy.hpp"

struct MirrorDescent {
  double rate = 1;

  gmfg::Host host;
  gmfg::Field scores;  // y
  ScoredPolicy policy;

  static void describe(gmfg::Schema<MirrorDescent>& s) {
    s.name("mirror_descent");
    s.description("Sums the Q of the current policy, and plays the softmax of the sum.");
    s.parameter("rate", &MirrorDescent::rate, "Weight of each Q in the sum").above(0);
  }

  void setup(const gmfg::Host& lent) { host = lent; }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    return {.model = true,
            .default_policy = "{name: softmax, temperature: 1}",
            .bytes = 2 * sizes.policy().bytes(),
            .heeds_legality = true,
            .takes_entropy = true};
  }

  void start(const gmfg::Run& run) { policy.start(run, scores); }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    const gmfg::Oracle oracle = run.oracle();
    oracle.backward({oracle.induced().neighbourhood, run.policy()}, [&](const gmfg::Place& at,
                                                                        gmfg::Tile<const double> q) {
      const gmfg::Tile<double> y = scores.tile(at.block, at.time);
      host.vectorised([y, added = policy.addend(run, at, q), weights = ScoredPolicy::weights(run, rate)] {
        for (size_t i = 0; i < y.size(); ++i) y[i] = weights.kept * y[i] + weights.added * added[i];
      });
      policy.publish(run, at, iteration.number, y, q);
    });
    run.publish_population(oracle.induced().population);
  }

  void state(gmfg::Archive& archive) {
    archive(scores);
    policy.state(archive);
  }

  void action_values(const gmfg::Run& run, gmfg::FieldSpan<double> q) const {
    run.oracle().action_values({run.neighbourhood(), run.policy()}, q);
  }
};
GMFG_EXPORT(MirrorDescent)
