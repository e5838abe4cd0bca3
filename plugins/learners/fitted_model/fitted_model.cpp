// An oracle-free learner for few samples. Each iteration is a round, a quarter larger than the last:
//
//   explorer.hpp      chooses the policies and the neighbourhoods to sample in
//   evidence.hpp      samples trajectories, and sums them
//   fitted_game.hpp   estimates rewards and transitions as functions of the neighbourhood, time and label
//
// Then the planner solves the fitted game, and that is the answer.
#include "explorer.hpp"

class FittedModel {
 public:
  static void describe(gmfg::Schema<FittedModel>& s) {
    s.name("fitted_model");
    s.description("The oracle-free learner for few samples: fits a model to trajectories, and solves that.");
    s.parameter("samples", &FittedModel::samples_, "Steps to sample in all, over all classes")
        .between(1, 1e15);
    s.parameter("planner", &FittedModel::planner_, "The learner that solves the fitted game");
  }

  void setup(const gmfg::Host& host) { host_ = host; }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    return {.iterations = rounds(sizes),
            .bytes = Evidence::bytes(sizes) + 8 * sizes.policy().bytes() + 2 * sizes.population().bytes(),
            .heeds_legality = true};
  }

  void start(const gmfg::Run& run) {
    evidence_.start(host_, run);
    game_.start(host_, run, evidence_);
    explorer_.start(host_, run.sizes());
    policy_ = gmfg::Field(run.sizes().policy());
    population_ = gmfg::Field(run.sizes().population());
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    const gmfg::Sizes& sizes = run.sizes();
    const int64_t round = iteration.number, so_far = trajectories_after(sizes, round);
    const double samples = static_cast<double>(so_far) * steps_of_all_classes(sizes);
    iteration.finished = round >= rounds(sizes);
    sample(run, round, so_far - trajectories_after(sizes, round - 1), samples);
    game_.fit(run, evidence_, 0.01 / samples);
    plan(run, round, samples, iteration.finished);
    run.publish_policy(policy_);
    run.publish_population(population_);
  }

  void state(gmfg::Archive& archive) {
    evidence_.state(archive);
    game_.state(archive);
    archive(last_probe_);
  }

  void action_values(const gmfg::Run& run, gmfg::FieldSpan<double> q) const {
    run.imagine(game_,
                [&](const gmfg::Run& fitted) { fitted.oracle().action_values({run.neighbourhood()}, q); });
  }

 private:
  static constexpr double growth = 1.25;
  static constexpr int64_t batches = 8;  // in a round, and the last two in a stirred neighbourhood

  static double steps_of_all_classes(const gmfg::Sizes& sizes) {
    return trajectory_length(sizes) * static_cast<double>(sizes.classes);
  }
  // In each class.
  int64_t trajectories(const gmfg::Sizes& sizes) const {
    const auto least = static_cast<int64_t>(steps_of_all_classes(sizes));
    if (samples_ < least)
      throw gmfg::BadInput("samples",
                           "a trajectory for each class needs " + std::to_string(least) + " samples");
    return samples_ / least;
  }
  // The number of rounds is 4 + 2.5 ln(trajectories), for each round corrects the last one's fit. Beyond 12,
  // it is capped so that the first round still has two samples for each pair.
  int64_t rounds(const gmfg::Sizes& sizes) const {
    constexpr double few = 12;
    const auto all = static_cast<double>(trajectories(sizes));
    const double tries = static_cast<double>(samples_) / static_cast<double>(sizes.states * sizes.actions);
    const double worthwhile = std::log1p((growth - 1) * tries / 2) / std::log(growth);
    return static_cast<int64_t>(std::min({all, 4 + 2.5 * std::log(all), std::max(worthwhile, few)}));
  }
  // The trajectories of all rounds up to this one. They grow geometrically, and each round has at least one.
  int64_t trajectories_after(const gmfg::Sizes& sizes, int64_t round) const {
    const int64_t all = rounds(sizes);
    const double share = (std::pow(growth, round) - 1) / (std::pow(growth, all) - 1);
    return round + std::llround(share * static_cast<double>(trajectories(sizes) - all));
  }

  // Seekers in a stationary game start afresh more often, as some states may be far from all but the start.
  static int seeking_cuts(const gmfg::Sizes& sizes) { return sizes.stationary() ? 5 : 1; }

  // The batches take turns at following the answer and at seeking what is poorly known.
  void sample(const gmfg::Run& run, int64_t round, int64_t count, double samples) {
    const auto probe = [&](gmfg::Input neighbourhood, int64_t first, int64_t end) {
      explorer_.enter(run, neighbourhood);
      return evidence_.probe(run, neighbourhood, [&] {
        for (int64_t batch = first; batch < end; ++batch) {
          const int64_t size = count / batches + (batch < count % batches ? 1 : 0);
          if (size == 0) continue;
          const bool seeks = (batch + round) % 2 == 0;
          const int cuts = seeks ? seeking_cuts(run.sizes()) : 1;
          evidence_.sample(run,
                           seeks ? explorer_.seeking(run, game_, evidence_.visits) : explorer_.following(run),
                           size * cuts, trajectory_length(run.sizes()) / cuts, round * (batches + 1) + batch);
        }
      });
    };
    const gmfg::Numbers settled = run.neighbourhood();
    if (count > batches - 2)
      probe(explorer_.stirred(run, game_, settled, round * (batches + 1) + batches), batches - 2, batches);
    const int32_t present = probe(settled, 0, batches - 2);
    evidence_.probes.aim(present, std::exchange(last_probe_, present), 1 / samples);
  }

  // Solves the fitted game, but only to a share of its uncertainty. That is measured by the exploitability of
  // the last answer in the new fit.
  void plan(const gmfg::Run& run, int64_t round, double samples, bool last) {
    constexpr double changed_much = 0.3;  // of the uniform policy's exploitability
    constexpr double of_population = 0.01;
    const double of_change = last ? 0.01 : 0.1;
    const int64_t most_sweeps = last ? 3000 : 300;
    run.imagine(game_, [&](const gmfg::Run& fitted) {
      const gmfg::Oracle oracle = fitted.oracle();
      gmfg::Numbers felt(run.sizes().neighbourhood_size());
      const auto exploitability = [&](gmfg::FieldView policy) {
        fitted.neighbourhood(run.population(), policy, felt);
        if (run.sizes().stationary()) return oracle.exploitability(policy, run.population(), felt);
        oracle.forward({policy, population_, felt});
        return oracle.exploitability(policy, population_, felt);
      };
      const double plausible =
          game_.reward_span() * (trajectory_length(run.sizes()) + 1);  // without penalties
      const double uniform = std::min(exploitability(fitted.policy()), plausible);
      const double change = exploitability(run.policy());
      std::ranges::copy(run.policy(), policy_.data());
      std::ranges::copy(run.population(), population_.data());
      const double tolerance = std::max(of_change * std::min(change, uniform), uniform / samples);
      oracle.delegate(planner_, {.policy = policy_,
                                 .population = population_,
                                 .warm = change < changed_much * uniform,
                                 .stream = round,
                                 .tolerance = tolerance,
                                 .consistency = uniform > 0 ? of_population * tolerance / uniform : 0,
                                 .most_sweeps = most_sweeps});
    });
  }

  int64_t samples_ = 1'000'000;
  gmfg::Learner planner_{"newton"};

  gmfg::Host host_;
  Evidence evidence_;
  FittedGame game_;
  Explorer explorer_;
  int32_t last_probe_ = 0;           // in the answer's neighbourhood
  gmfg::Field policy_, population_;  // the planner's
};
GMFG_EXPORT(FittedModel)
