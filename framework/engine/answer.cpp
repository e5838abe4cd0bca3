#include "engine/answer.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "engine/distribution.hpp"

namespace gmfg::core {

Answer::Answer(Engine& engine)
    : engine_(engine),
      sizes_(engine.sizes()),
      policy_(sizes_.policy(), 1 / static_cast<double>(sizes_.actions)),
      population_(sizes_.population()),
      tile_gaps_(sizes_.blocks() * static_cast<size_t>(sizes_.steps()), -1) {
  for (int time = 0; time <= sizes_.horizon; ++time)
    std::ranges::copy(engine.initial(), population_.tile(sizes_.block(0), time).data);
}

std::pair<FieldSpan<double>, FieldSpan<double>> Answer::overwrite() {
  induced_in_ = Holder::nobody;
  return {policy_, population_};
}

void Answer::begin_iteration() {
  std::ranges::fill(tile_gaps_, -1);
  population_gap_ = 0;
  population_published_ = false;
}

void Answer::publish_policy(const Block& block, int time, const double* tile) {
  double& gap = tile_gaps_[block.index * static_cast<size_t>(sizes_.steps()) + static_cast<size_t>(time)];
  if (gap >= 0) throw std::runtime_error("it published one tile of the policy twice in an iteration");
  if (knows_induced()) induced_in_.store(Holder::nobody, std::memory_order_relaxed);
  const Tile<double> stored = policy_.tile(block, time);
  gap = kernels().replace(stored.actions, stored.columns(), tile, engine_.classes().weights(block),
                          stored.data);
  for (size_t column = 0; std::isnan(gap) && column < stored.columns(); ++column) {
    if (const auto fault = distribution_fault(&stored[column], stored.actions, stored.columns(), "action")) {
      throw std::runtime_error(fmt::format("the policy at time {}, class {}, state {}: {}", time,
                                           block.first + column % block.width, column / block.width, *fault));
    }
  }
}

double Answer::policy_gap() const {
  double total = 0;
  for (const double gap : tile_gaps_) total += std::max(gap, 0.0);
  return total / sizes_.steps() / static_cast<double>(sizes_.states);
}

template <class TileSum>
double Answer::mean_over_tiles(const TileSum& tile_sum) {
  const size_t blocks = sizes_.blocks();
  std::vector<double> sums(blocks * static_cast<size_t>(sizes_.horizon + 1));
  engine_.executor().for_each(
      sums.size(), 0.3 * static_cast<double>(sizes_.states * sizes_.block_width),
      [&](size_t worker, size_t index) {
        sums[index] = tile_sum(Place{worker, sizes_.block(index % blocks), static_cast<int>(index / blocks)});
      });
  return std::accumulate(sums.begin(), sums.end(), 0.0) / (sizes_.horizon + 1);
}

double Answer::distance(FieldView first, FieldView second) {
  return mean_over_tiles([&](const Place& at) {
    const auto tile = first.tile(at.block, at.time);
    return kernels().distance(tile.data, second.tile(at.block, at.time).data,
                              engine_.classes().weights(at.block), tile.size());
  });
}

void Answer::publish_population(const double* population) {
  if (std::exchange(population_published_, true))
    throw std::runtime_error("it published the population twice in an iteration");
  if (population == population_.data()) return;
  if (induced_in_ == Holder::spare && population == spare_.data()) {  // the host's own: no check and no copy
    population_gap_ = distance(population_, spare_);
    std::swap(population_, spare_);
    induced_in_ = Holder::population;
    return;
  }
  if (induced_in_ == Holder::population) {
    std::ranges::copy(population_, spare_.data());
    induced_in_ = Holder::spare;
  }
  population_gap_ = mean_over_tiles([&](const Place& at) {
    const Tile<double> stored = population_.tile(at.block, at.time);
    const double* fresh = FieldView(population, population_.layout()).tile(at.block, at.time).data;
    const double gap = kernels().replace(stored.states, stored.width, fresh,
                                         engine_.classes().weights(at.block), stored.data);
    for (size_t lane = 0; std::isnan(gap) && lane < stored.width; ++lane) {
      if (const auto fault = distribution_fault(&stored[lane], stored.states, stored.width, "state")) {
        throw std::runtime_error(
            fmt::format("the population at time {}, class {}: {}", at.time, at.block.first + lane, *fault));
      }
    }
    return gap;
  });
}

Induced Answer::induced() {
  if (!knows_induced()) {
    if (spare_.empty()) spare_ = Field(sizes_.population());
    neighbourhood_.resize(sizes_.neighbourhood_size());
    engine_.sweeps().forward({policy_, spare_, neighbourhood_}, {});
    induced_in_ = Holder::spare;
  }
  return {induced_in_ == Holder::spare ? spare_.view() : population_.view(), neighbourhood_};
}

Measures Answer::measure() {
  if (!engine_.problem().game().has_model()) return {};
  Sweeps& sweeps = engine_.sweeps();
  Assessment assessment;
  double consistency = 0;
  if (sizes_.stationary()) {
    Numbers felt(sizes_.neighbourhood_size());
    engine_.coupling().neighbourhood(population_, policy_, felt);
    assessment = sweeps.assess(policy_, population_, felt);
    Field image(sizes_.law());
    engine_.executor().for_each(
        sizes_.blocks(), engine_.model().tile_cost(), [&](size_t worker, size_t block) {
          const Place at{worker, sizes_.block(block), 0};
          sweeps.advance(at, policy_, population_, engine_.model().transitions(at, felt),
                         image.tile(at.block, 0));
        });
    consistency = distance(population_, image);
  } else {
    const Induced truth = induced();
    assessment = sweeps.assess(policy_, truth.population, truth.neighbourhood);
    if (induced_in_ == Holder::spare) consistency = distance(population_, spare_);
  }
  Numbers values = std::move(assessment.best_values);
  for (size_t d = 0; d < values.size(); ++d) values[d] -= assessment.losses[d];
  return {std::max(engine_.classes().mean(assessment.losses), 0.0), engine_.classes().mean(values),
          consistency, values};
}

}  // namespace gmfg::core
