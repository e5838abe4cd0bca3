#include "estimate/estimate.hpp"

#include <cmath>

#include "estimate/brackets.hpp"
#include "parallel/streams.hpp"

namespace gmfg::core {
namespace {

constexpr double student = 2.365;  // the quantile of t for that confidence, with folds - 1 degrees of freedom

double mean_of(const ByFold<double>& numbers) {
  return std::accumulate(numbers.begin(), numbers.end(), 0.0) / folds;
}

double margin_of(const ByFold<double>& numbers) {
  const double mean = mean_of(numbers);
  double squares = 0;
  for (const double number : numbers) squares += (number - mean) * (number - mean);
  return student * std::sqrt(squares / (folds - 1) / folds);
}

class Estimator {
 public:
  Estimator(Engine& engine, const Answer& answer, int64_t draws, uint64_t seed)
      : engine_(engine), sizes_(engine.sizes()), answer_(answer), draws_(draws), seed_(seed) {}

  int64_t samples() const { return samples_; }

  // The neighbourhood of the population that the policy induces in the mean game of so many folds.
  Numbers flow(size_t first_fold, size_t fold_count) {
    Field population(sizes_.population());
    std::ranges::copy(engine_.initial(), population.data());
    Numbers felt(sizes_.neighbourhood_size());
    for (int time = 0; time <= sizes_.horizon; ++time) {
      for (size_t block = 0; block < sizes_.blocks(); ++block)
        engine_.coupling().measure({0, sizes_.block(block), time}, population, answer_.policy, felt);
      engine_.coupling().mix(0, time, felt);
      if (time == sizes_.horizon) break;
      for_blocks(static_cast<double>(fold_count), [&](Place at) {
        at.time = time;
        const Tile<const double> policy = answer_.policy.tile(at.block, time);
        Numbers masses(policy.size());
        kernels().occupancy(policy.actions, policy.columns(), population.tile(at.block, time).data,
                            policy.data, masses.data());
        for (double& mass : masses) mass /= static_cast<double>(fold_count);
        const std::vector<int64_t> draws = draws_by_mass(masses, at.block.width);
        SampledTile tile;
        for (size_t fold = first_fold; fold < first_fold + fold_count; ++fold) {
          samples_ += tile.sample(engine_, {at, felt, draws, stream_key(seed_, forward_stream, time, fold)});
          tile.push(masses.data(), population.tile(at.block, time + 1).data);
        }
      });
    }
    return felt;
  }

  // Each call uses the same random numbers.
  FoldMeans assess(const ByFold<Input>& felt) {
    constexpr double left_out = 1e-9;  // of a stationary return
    const auto repeats =
        static_cast<int64_t>(sizes_.stationary() ? 1 + std::log(left_out) / std::log(sizes_.discount) : 1);
    const std::vector<int64_t> draws(sizes_.actions * sizes_.states, draws_);
    std::vector<FoldMeans> of_blocks(sizes_.blocks());
    for_blocks(static_cast<double>(folds) * sizes_.steps(), [&](Place at) {
      Brackets brackets(sizes_.states * at.block.width);
      ByFold<SampledTile> tiles;
      for (at.time = sizes_.horizon; at.time >= 0; --at.time) {
        const bool terminal = at.time == sizes_.steps();
        if (terminal && engine_.problem().game().shape().has_terminal_reward == 0) continue;
        for (size_t fold = 0; fold < folds; ++fold)
          samples_ += tiles[fold].sample(
              engine_, {at, felt[fold], draws, stream_key(seed_, backward_stream, at.time, fold), true});
        if (terminal) brackets.start_from(tiles);
        for (int64_t step = 0; !terminal && step < repeats; ++step) {
          Cancellation::poll();
          brackets.step_back(tiles, answer_.policy.tile(at.block, at.time), sizes_.discount);
        }
      }
      const FieldView start = sizes_.stationary() ? answer_.population : engine_.initial();
      of_blocks[at.block.index] =
          brackets.means(start.tile(at.block, 0), engine_.classes().weights(at.block));
    });
    FoldMeans sum;
    for (const FoldMeans& means : of_blocks) sum.add(means);
    return sum;
  }

 private:
  // Shares a tile's draws among the pairs that have mass. The square root favours small groups, such as the
  // first few infected, whose errors can grow.
  std::vector<int64_t> draws_by_mass(Input masses, size_t width) const {
    Numbers claims(masses.size() / width);
    for (size_t entry = 0; entry < masses.size(); ++entry) claims[entry / width] += std::sqrt(masses[entry]);
    const double total = std::accumulate(claims.begin(), claims.end(), 0.0);
    const auto spare =
        static_cast<double>((draws_ - 1) * std::ssize(claims) + std::ranges::count(claims, 0.0));
    std::vector<int64_t> draws;
    for (const double claim : claims)
      draws.push_back(claim > 0 ? 1 + static_cast<int64_t>(spare * claim / total) : 0);
    return draws;
  }

  // Each task samples about so many tiles.
  template <class Body>
  void for_blocks(double tiles, const Body& body) const {
    const double cost = 20 * tiles * static_cast<double>(draws_) * static_cast<double>(sizes_.tile_size());
    engine_.executor().for_each(sizes_.blocks(), cost, [&](size_t worker, size_t block) {
      body(Place{worker, sizes_.block(block), 0});
    });
  }

  Engine& engine_;
  Sizes sizes_;
  const Answer& answer_;
  int64_t draws_;
  uint64_t seed_;
  std::atomic<int64_t> samples_{0};
};

}  // namespace

double least_estimate_samples(const Sizes& sizes) {
  return (sizes.stationary() ? 1 : 4) * static_cast<double>(folds) * sizes.policy().bytes() / sizeof(double);
}

// Each figure is computed twice, on the same random numbers: in the population of all folds together, which
// gives the estimate, and in each fold's own, whose spread gives the margin. A game that is not linear in the
// neighbourhood biases both, the first less, so their difference is added to the margin.
Estimate estimate_measures(Engine& engine, const Answer& answer, double budget, uint64_t seed) {
  constexpr double rounding = 1e-8;  // of the value
  const FlushSubnormals flushing;
  const Sizes& sizes = engine.sizes();
  const auto draws = static_cast<int64_t>(budget / least_estimate_samples(sizes));
  Estimator estimator(engine, answer, draws, seed);
  Numbers mean(sizes.neighbourhood_size());
  ByFold<Numbers> flows;
  ByFold<Input> shared, own;
  if (sizes.stationary()) {
    engine.neighbourhood(answer.population, answer.policy, mean);
  } else {
    mean = estimator.flow(0, folds);
    for (size_t fold = 0; fold < folds; ++fold) own[fold] = flows[fold] = estimator.flow(fold, 1);
  }
  shared.fill(mean);
  const FoldMeans together = estimator.assess(shared),
                  apart = sizes.stationary() ? together : estimator.assess(own);

  const double value = mean_of(together.values), slack = rounding * std::abs(value);
  const double low = mean_of(together.low_gains), high = std::max(together.high_gain, 0.0);
  const double value_margin = slack + margin_of(apart.values) + std::abs(mean_of(apart.values) - value);
  const double low_margin = slack + margin_of(apart.low_gains) + std::abs(mean_of(apart.low_gains) - low);
  const double high_margin = slack + margin_of(apart.high_gains) + std::abs(apart.high_gain - high);
  return {
      {value, value - value_margin, value + value_margin},
      {(std::clamp(low, 0.0, high) + high) / 2, std::clamp(low - low_margin, 0.0, high), high + high_margin},
      estimator.samples(),
      draws * static_cast<int64_t>(folds)};
}

}  // namespace gmfg::core
