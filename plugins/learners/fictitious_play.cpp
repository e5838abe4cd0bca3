// Fictitious play (Perrin et al., 2020): averages the state-action occupancies of best responses, with
// weight 1 / (k + 1) at iteration k. The population is that average, and the policy is read off it.
#include <gmfg/gmfg.hpp>

struct FictitiousPlay {
  gmfg::Field response, flow, average;
  gmfg::Numbers unused_neighbourhood;

  static void describe(gmfg::Schema<FictitiousPlay>& s) {
    s.name("fictitious_play");
    s.description("Averages the occupancies of best responses to the average so far.");
  }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    return {.model = true,
            .default_policy = "greedy",
            .bytes = sizes.policy().bytes() + 2 * (sizes.population().bytes() + sizes.neighbourhood_bytes()),
            .heeds_legality = true,
            .takes_entropy = true};
  }

  void start(const gmfg::Run& run) {
    response = gmfg::Field(run.sizes().policy());
    flow = average = gmfg::Field(run.sizes().population());
    unused_neighbourhood.resize(run.sizes().neighbourhood_size());
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    const gmfg::Oracle oracle = run.oracle();
    oracle.backward({run.neighbourhood()}, [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
      run.apply_policy(iteration.number, q, response.tile(at.block, at.time));
    });
    oracle.forward({response, flow, unused_neighbourhood});

    const double weight = 1 / (static_cast<double>(iteration.number) + 1);
    const gmfg::FieldView before = run.population();
    for (size_t i = 0; i < average.size(); ++i) average[i] = before[i] + weight * (flow[i] - before[i]);
    run.for_tiles([&](const gmfg::Place& at) {
      const auto old_policy = run.policy().tile(at.block, at.time);
      const auto policy = response.tile(at.block, at.time), added = flow.tile(at.block, at.time),
                 mass = average.tile(at.block, at.time);
      for (size_t column = 0; column < policy.columns(); ++column) {
        const double share = mass[column] > 0 ? std::min(weight * added[column] / mass[column], 1.0) : weight;
        for (size_t i = column; i < policy.size(); i += policy.columns())
          policy[i] = old_policy[i] + share * (policy[i] - old_policy[i]);
      }
      run.publish_policy(at, policy);
    });
    run.publish_population(average);
  }

  void state(gmfg::Archive& /*archive*/) {}  // the published answer is all of it

  void action_values(const gmfg::Run& run, gmfg::FieldSpan<double> q) const {
    run.oracle().action_values({run.neighbourhood()}, q);
  }
};
GMFG_EXPORT(FictitiousPlay)
