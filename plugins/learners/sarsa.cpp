// The online algorithms of Zhou, Zhang, Chen and Di (2024): Algorithm 2 when stationary, and Algorithm 3
// otherwise. One trajectory for each class teaches both Q and the population, with steps of 1 / n. The
// stationary steps start afresh in each iteration, and the last finite step aims at the terminal reward.
#include "parts/temporal_difference.hpp"

struct Sarsa {
  int64_t episodes = 1, steps = 1000;

  gmfg::Host host;
  TemporalDifference learning;
  gmfg::Field arrivals, population, policy;  // steps of 1 / n make the population the share of arrivals
  gmfg::Numbers neighbourhood;

  static void describe(gmfg::Schema<Sarsa>& s) {
    s.name("sarsa");
    s.description("The paper's oracle-free Algorithms 2 and 3, with its step sizes.");
    s.parameter("episodes", &Sarsa::episodes, "Episodes for each class in an iteration (finite horizon)")
        .between(1, 1e12);
    s.parameter("steps", &Sarsa::steps, "Steps for each class in an iteration, H (stationary)")
        .between(1, 1e12);
  }

  void setup(const gmfg::Host& lent) { host = lent; }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    const int64_t to_a_hundred = sizes.stationary() ? 1 : std::max<int64_t>(100 / episodes, 1);
    return {
        .default_policy = "softmax",
        .iterations = 100 * to_a_hundred,
        .evaluate_every = to_a_hundred,
        .bytes = 3 * sizes.policy().bytes() + 2 * sizes.population().bytes() + sizes.neighbourhood_bytes(),
        .heeds_legality = true};
  }

  void start(const gmfg::Run& run) {
    learning.start(host, run, {});
    population = gmfg::Field(run.population());
    policy = gmfg::Field(run.policy());
    arrivals = gmfg::Field(run.sizes().population());
    neighbourhood = run.neighbourhood();
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    const bool stationary = run.sizes().stationary();
    if (stationary) {
      std::ranges::fill(arrivals, 0);
      std::ranges::fill(learning.visits, 0);
    }
    learning.learn(run, iteration.number, stationary ? steps : episodes, neighbourhood, population, arrivals);

    const double share =
        1 / (stationary ? static_cast<double>(steps)
                        : static_cast<double>(episodes) * static_cast<double>(iteration.number));
    run.for_tiles([&](const gmfg::Place& at) {
      const int time = stationary ? 0 : at.time + 1;
      host.vectorised(
          [share, counted = arrivals.tile(at.block, time), law = population.tile(at.block, time)] {
            for (size_t i = 0; i < law.size(); ++i) law[i] = share * counted[i];
          });
      if (iteration.watched || run.action_features())
        run.apply_policy(iteration.number, learning.legal_q(at), policy.tile(at.block, at.time));
    });
    run.neighbourhood(population, policy, neighbourhood);
    if (!iteration.watched) return;
    run.publish_policy(policy);
    run.publish_population(population);
  }

  void state(gmfg::Archive& archive) {
    archive(learning.q, learning.visits, arrivals, population, neighbourhood);
  }

  void action_values(const gmfg::Run& /*run*/, gmfg::FieldSpan<double> q) const {
    std::ranges::copy(learning.q, q.data());
  }
};
GMFG_EXPORT(Sarsa)
