// Algorithm 1 of Zhou, Zhang, Chen and Di (2024): (i) respond to the population, then (ii) move the
// population toward the one that this policy induces. Either step is exact or sampled.
#include "parts/temporal_difference.hpp"

struct FixedPoint {
  std::string best_response = "exact", population = "exact";
  double step = 1, exploration = 0.2;
  int64_t episodes = 1000, steps = 20000;

  gmfg::Host host;
  gmfg::Numbers neighbourhood, answered;  // the next and the last one to respond to
  gmfg::TileScratch room;
  gmfg::Field estimate;
  TemporalDifference learning;
  std::vector<Walkers> crowds;

  static void describe(gmfg::Schema<FixedPoint>& s) {
    s.name("fixed_point");
    s.description("The paper's Algorithm 1: respond to the population, then update the population.");
    s.parameter("best_response", &FixedPoint::best_response, "How to find Q")
        .one_of({"exact", "q_learning", "sarsa"});
    s.parameter("population", &FixedPoint::population, "How to find the induced population")
        .one_of({"exact", "monte_carlo"});
    s.parameter("step", &FixedPoint::step, "How far the population moves toward the induced one")
        .above(0)
        .at_most(1);
    s.parameter("episodes", &FixedPoint::episodes,
                "Episodes for each class in a sampled step (finite horizon)")
        .between(1, 1e12);
    s.parameter("steps", &FixedPoint::steps, "Steps for each class in a sampled step (stationary)")
        .between(1, 1e12);
    s.parameter("exploration", &FixedPoint::exploration, "Chance of a uniform action in q_learning")
        .probability();
  }

  void setup(const gmfg::Host& lent) { host = lent; }
  bool learns_q() const { return best_response != "exact"; }
  bool samples_population() const { return population != "exact"; }
  bool keeps_estimate() const { return samples_population() || step < 1; }
  int64_t length(const gmfg::Sizes& sizes) const { return sizes.stationary() ? steps : episodes; }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    return {.model = !learns_q() || !samples_population(),
            .default_policy = "softmax",
            .iterations = learns_q() || samples_population() ? 50 : 200,
            .bytes = 2 * sizes.neighbourhood_bytes() + 2 * learns_q() * sizes.policy().bytes() +
                     keeps_estimate() * sizes.population().bytes(),
            .heeds_legality = true,
            .takes_entropy = !learns_q()};
  }

  void start(const gmfg::Run& run) {
    const gmfg::Sizes& sizes = run.sizes();
    neighbourhood = answered = run.neighbourhood();
    room = gmfg::TileScratch(sizes);
    if (keeps_estimate()) estimate = gmfg::Field(sizes.population());
    // Steps of (H + 1) / (H + n) forget a wrong start fast enough for H stages (Jin et al., 2018).
    const double stages = sizes.stationary() ? 1 / (1 - sizes.discount) : sizes.horizon;
    const bool off_policy = best_response == "q_learning";
    if (learns_q()) learning.start(host, run, {off_policy, off_policy ? exploration : 0, stages});
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    neighbourhood.swap(answered);
    respond(run, iteration.number);
    if (samples_population()) {
      sample_population(run, iteration.number);
      run.neighbourhood(estimate, run.policy(), neighbourhood);
      move_toward(run, {estimate, neighbourhood});
    } else {
      move_toward(run, run.oracle().induced());
    }
  }

  void respond(const gmfg::Run& run, int64_t iteration) {
    const auto publish = [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
      run.apply_policy(iteration, q, room[at]);
      run.publish_policy(at, room[at]);
    };
    if (!learns_q()) return run.oracle().backward({answered}, publish);
    std::ranges::fill(learning.visits, 0);
    learning.learn(run, iteration, length(run.sizes()), answered, run.initial());
    run.for_tiles([&](const gmfg::Place& at) { publish(at, learning.legal_q(at)); });
  }

  // The paper's operator: agents follow the new policy in the neighbourhood that it answers.
  void sample_population(const gmfg::Run& run, int64_t iteration) {
    const gmfg::Sizes& sizes = run.sizes();
    const int64_t count = length(sizes);
    const int later = sizes.stationary() ? 0 : 1;
    std::ranges::fill(estimate, 0);
    for_blocks(run, crowds, static_cast<double>(count) * sizes.steps(),
               [&](gmfg::Place at, Walkers& walkers) {
                 walkers.begin(host, run, at.block, iteration, 1, 1);
                 for (int64_t round = 0; round < count; ++round) {
                   if (round == 0 || !sizes.stationary()) walkers.place(run.population().tile(at.block, 0));
                   for (at.time = 0; at.time < sizes.steps(); ++at.time) {
                     walkers.act(run.policy().tile(at.block, at.time));
                     walkers.step(run, at, answered);
                     walkers.arrive();
                     TemporalDifference::count(walkers, estimate.tile(at.block, at.time + later));
                   }
                 }
               });
    for (double& mass : estimate) mass /= static_cast<double>(count);
    if (!sizes.stationary()) std::ranges::copy(run.initial(), estimate.data());
  }

  void move_toward(const gmfg::Run& run, const gmfg::Induced& target) {
    if (step == 1) {
      if (target.neighbourhood.data() != neighbourhood.data()) take_over(run, target.neighbourhood);
      return run.publish_population(target.population);
    }
    const gmfg::FieldView before = run.population();
    for (size_t i = 0; i < neighbourhood.size(); ++i)
      neighbourhood[i] = (1 - step) * answered[i] + step * target.neighbourhood[i];
    for (size_t i = 0; i < estimate.size(); ++i)
      estimate[i] = (1 - step) * before[i] + step * target.population[i];
    run.publish_population(estimate);
  }

  // Each thread copies the classes that are in its cache.
  void take_over(const gmfg::Run& run, gmfg::Input felt) {
    const gmfg::Sizes& sizes = run.sizes();
    const size_t rows = felt.size() / sizes.classes;
    run.parallel_for(sizes.blocks(), 0.5 * static_cast<double>(rows * sizes.block_width),
                     [&](size_t /*worker*/, size_t index) {
                       const gmfg::Block block = sizes.block(index);
                       for (size_t first = block.first; first < felt.size(); first += sizes.classes)
                         std::copy_n(&felt[first], block.width, &neighbourhood[first]);
                     });
  }

  void state(gmfg::Archive& archive) { archive(neighbourhood, answered, learning.q); }

  void action_values(const gmfg::Run& run, gmfg::FieldSpan<double> q) const {
    if (!learns_q()) return run.oracle().action_values({answered}, q);
    std::ranges::copy(learning.q, q.data());
  }
};
GMFG_EXPORT(FixedPoint)
