// Responds to a running mean of the optimal action values. <gmfg/learner.hpp> lists the host's services.
#include <gmfg/gmfg.hpp>

struct TemplateName {
  double rate = 0.3;

  gmfg::Field mean_q;
  gmfg::TileScratch room;

  static void describe(gmfg::Schema<TemplateName>& s) {
    s.name("template_name");
    s.version("0.1.0");
    s.description("Responds to a running mean of the optimal action values.");
    s.parameter("rate", &TemplateName::rate, "Weight of the newest values in the mean").above(0).at_most(1);
  }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    return {.model = true,
            .default_policy = "{name: softmax, temperature: 0.01}",
            .bytes = sizes.policy().bytes()};
  }

  void start(const gmfg::Run& run) {
    mean_q = gmfg::Field(run.sizes().policy());
    room = gmfg::TileScratch(run.sizes());
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    const gmfg::Oracle oracle = run.oracle();
    // The host calls this in parallel, once for each tile: one time and one block of classes.
    oracle.backward({oracle.induced().neighbourhood}, [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
      const gmfg::Tile<double> mean = mean_q.tile(at.block, at.time);
      for (size_t i = 0; i < q.size(); ++i) mean[i] += rate * (q[i] - mean[i]);
      run.apply_policy(iteration.number, mean, room[at]);
      run.publish_policy(at, room[at]);
    });
    run.publish_population(oracle.induced().population);
  }

  // Everything that later iterations depend on. The host keeps the published policy and population.
  void state(gmfg::Archive& archive) { archive(mean_q); }

  void action_values(const gmfg::Run& /*run*/, gmfg::FieldSpan<double> q) const {
    std::ranges::copy(mean_q, q.data());
  }
};
GMFG_EXPORT(TemplateName)
