#include "engine/answer.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "engine/distribution.hpp"
#include "engine/invariant_law.hpp"

namespace gmfg::core {

Answer::Answer(Engine& engine)
    : engine_(engine),
      sizes_(engine.sizes()),
      policy_(sizes_.policy(), 1 / static_cast<double>(sizes_.actions)),
      population_(sizes_.population()),
      tile_gaps_(sizes_.blocks() * static_cast<size_t>(sizes_.steps())),
      tile_sums_(sizes_.blocks() * static_cast<size_t>(sizes_.horizon + 1)) {
  forget_population();
  begin_iteration();
  if (engine.problem().game().has_illegal_actions()) spread_over_legal_actions();
}

void Answer::forget_induced() {
  pay_assessment();
  induced_in_ = Holder::nobody;
  blocks_ahead_ = 0;
  changed_ = true;
}

std::pair<FieldSpan<double>, FieldSpan<double>> Answer::overwrite() {
  forget_induced();
  return {policy_, population_};
}

void Answer::adopt_induced() {
  population_published_ = false;
  publish_population(induced().population.data());
}

void Answer::forget_population() {
  forget_induced();
  for (int time = 0; time <= sizes_.horizon; ++time)
    std::ranges::copy(engine_.initial(), population_.tile(sizes_.block(0), time).data);
}

void Answer::begin_iteration() {
  for (auto& gap : tile_gaps_) gap.store(-1, std::memory_order_relaxed);
  blocks_ahead_ = 0;
  pass_could_serve_ = false;
  population_gap_ = 0;
  population_published_ = false;
}

void Answer::publish_policy(const Block& block, int time, const double* tile) {
  auto& published = tile_gaps_[block.index * static_cast<size_t>(sizes_.steps()) + static_cast<size_t>(time)];
  if (published >= 0) throw std::runtime_error("it published one tile of the policy twice in an iteration");
  if (!changed_) changed_ = true;
  if (knows_induced()) induced_in_.store(Holder::nobody, std::memory_order_relaxed);
  if (owed_) owed_->keep(block, time);
  const Tile<double> stored = policy_.tile(block, time);
  const double gap = kernels().replace(stored.actions, stored.columns(), tile,
                                       engine_.classes().weights(block), stored.data);
  published.store(gap, std::memory_order_release);
  if (!owed_)
    prefetch_tile(policy_, {0, block, time}, -1);  // most learners publish from the last step to the first
  for (size_t column = 0; std::isnan(gap) && column < stored.columns(); ++column) {
    if (const auto fault = distribution_fault(&stored[column], stored.actions, stored.columns(), "action")) {
      throw std::runtime_error(fmt::format("the policy at time {}, {}, state {}: {}", time,
                                           engine_.classes().title(block.first + column % block.width),
                                           column / block.width, *fault));
    }
  }
}

double Answer::policy_gap() const {
  double total = 0;
  for (const double gap : tile_gaps_) total += std::max(gap, 0.0);
  return total / sizes_.steps() / static_cast<double>(sizes_.states);
}

double Answer::mean_of_sums() const {
  return std::accumulate(tile_sums_.begin(), tile_sums_.end(), 0.0) / (sizes_.horizon + 1);
}

template <class TileSum>
double Answer::mean_over_tiles(const TileSum& tile_sum) {
  engine_.executor().for_each(
      sizes_.blocks(), 0.3 * static_cast<double>(sizes_.states * sizes_.block_width) * (sizes_.horizon + 1),
      [&](size_t worker, size_t block) {
        for (Place at{worker, sizes_.block(block), 0}; at.time <= sizes_.horizon; ++at.time)
          sum_of(at) = tile_sum(at);
      });
  return mean_of_sums();
}

double Answer::distance_from_population(const Place& at, const double* other) const {
  const auto tile = population_.tile(at.block, at.time);
  return kernels().distance(tile.data, other, engine_.classes().weights(at.block), tile.size());
}

void Answer::publish_population(const double* population) {
  if (std::exchange(population_published_, true))
    throw std::runtime_error("it published the population twice in an iteration");
  if (population == population_.data()) return;
  pay_assessment();
  blocks_ahead_ = 0;
  changed_ = true;
  if (induced_in_ == Holder::spare && population == spare_.data()) {  // the host's own: no check and no copy
    population_gap_ = distance_from_induced();
    std::swap(population_, spare_);
    induced_in_ = Holder::population;
    return;
  }
  if (induced_in_ == Holder::population) {
    std::ranges::copy(population_, spare_.data());
    induced_in_ = Holder::spare;
  }
  induced_distance_.reset();
  population_gap_ = mean_over_tiles([&](const Place& at) {
    const Tile<double> stored = population_.tile(at.block, at.time);
    const double* fresh = FieldView(population, population_.layout()).tile(at.block, at.time).data;
    const double gap = kernels().replace(stored.states, stored.width, fresh,
                                         engine_.classes().weights(at.block), stored.data);
    for (size_t lane = 0; std::isnan(gap) && lane < stored.width; ++lane) {
      if (const auto fault = distribution_fault(&stored[lane], stored.states, stored.width, "state")) {
        throw std::runtime_error(fmt::format("the population at time {}, {}: {}", at.time,
                                             engine_.classes().title(at.block.first + lane), *fault));
      }
    }
    return gap;
  });
}

void Answer::arrived(const Place& at) {
  sum_of(at) = distance_from_population(at, spare_.tile(at.block, at.time).data);
}

Induced Answer::induced() {
  if (!knows_induced()) {
    pay_assessment();
    if (blocks_ahead_.exchange(0) == sizes_.blocks()) {
      neighbourhood_.swap(features_ahead_);
      engine_.coupling().mix_all(neighbourhood_);
    } else {
      if (spare_.empty()) spare_ = Field(sizes_.population());
      neighbourhood_.resize(sizes_.neighbourhood_size());
      engine_.sweeps().forward({policy_, spare_, neighbourhood_}, {}, [this](const Place& at) {
        prefetch_tile(population_, at, 1);
        arrived(at);
      });
    }
    induced_distance_ = mean_of_sums();
    engine_.add_prices(spare_, policy_, neighbourhood_);
    induced_in_ = Holder::spare;
  }
  return {induced_in_ == Holder::spare ? spare_.view() : population_.view(), neighbourhood_};
}

double Answer::distance_from_induced() {
  if (induced_in_ == Holder::population) return 0;
  if (induced_distance_) return *induced_distance_;
  return mean_over_tiles(
      [&](const Place& at) { return distance_from_population(at, spare_.tile(at.block, at.time).data); });
}

Measures Answer::measure() {
  if (!engine_.problem().game().has_model()) return {};
  changed_ = false;
  return engine_.has_circular_legality() ? measure_made_legal(policy_, population_) : measure_as_published();
}

Measures Answer::measure_as_published() {
  Sweeps& sweeps = engine_.sweeps();
  Assessment assessment;
  std::optional<double> gap;
  const auto assess = [&](FieldView population, Input neighbourhood) {
    assessment = sweeps.assess(policy_, population, neighbourhood);
    if (!engine_.problem().social()) return;
    gap = std::max(engine_.classes().mean(assessment.losses), 0.0);
    Numbers untolled(neighbourhood.begin(), neighbourhood.end());
    engine_.for_prices(untolled, [](Output prices) { std::ranges::fill(prices, 0); });
    assessment = sweeps.assess(policy_, population, untolled);
  };
  double consistency = 0;
  bool tolls_found = true;
  if (sizes_.stationary()) {
    Numbers felt(sizes_.neighbourhood_size());
    tolls_found = engine_.neighbourhood(population_, policy_, felt);
    assess(population_, felt);
    Field image(sizes_.law());
    consistency = mean_over_tiles([&](const Place& at) {
      sweeps.advance(at, policy_, population_, engine_.model().transitions(at, felt),
                     image.tile(at.block, 0));
      return distance_from_population(at, image.tile(at.block, 0).data);
    });
  } else {
    const Induced truth = induced();
    assess(truth.population, truth.neighbourhood);
    consistency = distance_from_induced();
  }
  Measures measures = measures_of(std::move(assessment), consistency);
  measures.optimality_gap = gap;
  measures.tolls_found = tolls_found;
  return measures;
}

double Answer::distance_to_invariant_law() {
  const Answer& legal = engine_.has_circular_legality() ? legal_copy(policy_, population_) : *this;
  Numbers felt(sizes_.neighbourhood_size());
  engine_.coupling().neighbourhood(legal.population_, legal.policy_, felt);
  return core::distance_to_invariant_law(engine_, legal.policy_, legal.population_, felt);
}

Measures Answer::measures_of(Assessment assessment, double consistency) const {
  Numbers values = std::move(assessment.best_values);
  for (size_t d = 0; d < values.size(); ++d) values[d] -= assessment.losses[d];
  const double exploitability = engine_.classes().mean(assessment.losses),
               value = engine_.classes().mean(values);
  return {std::max(exploitability, 0.0), value, consistency, std::move(values), std::move(assessment.losses)};
}

}  // namespace gmfg::core
