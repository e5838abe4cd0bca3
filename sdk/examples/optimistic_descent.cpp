// A learner in C++: mirror descent that counts the newest Q twice, as a forecast of the next one (Rakhlin
// and Sridharan, 2013). That damps the cycles of games like rock, paper, scissors.
#include <gmfg/gmfg.hpp>

struct OptimisticDescent {
  double rate = 0.5;

  gmfg::Field scores;
  gmfg::TileScratch forecasts, policies;

  static void describe(gmfg::Schema<OptimisticDescent>& s) {
    s.name("optimistic_descent");
    s.description("Mirror descent that counts the newest Q twice.");
    s.parameter("rate", &OptimisticDescent::rate, "Weight of each Q in the sum").above(0);
  }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    return {
        .model = true, .default_policy = "{name: softmax, temperature: 1}", .bytes = sizes.policy().bytes()};
  }

  void start(const gmfg::Run& run) {
    scores = gmfg::Field(run.sizes().policy());
    forecasts = policies = gmfg::TileScratch(run.sizes());
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    const gmfg::Oracle oracle = run.oracle();
    const gmfg::Bellman current{.neighbourhood = oracle.induced().neighbourhood, .policy = run.policy()};
    oracle.backward(current, [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
      const gmfg::Tile<double> sum = scores.tile(at.block, at.time), forecast = forecasts[at];
      for (size_t i = 0; i < q.size(); ++i) {
        sum[i] += rate * q[i];
        forecast[i] = sum[i] + rate * q[i];
      }
      run.apply_policy(iteration.number, forecast, policies[at]);
      run.publish_policy(at, policies[at]);
    });
    run.publish_population(oracle.induced().population);
  }

  void state(gmfg::Archive& archive) { archive(scores); }
};
GMFG_EXPORT(OptimisticDescent)
