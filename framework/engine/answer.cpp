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
  forget_population();
  if (!engine.problem().game().has_illegal_actions()) return;
  Numbers felt(sizes_.neighbourhood_size());
  engine.coupling().neighbourhood(population_, policy_, felt);
  for_legal_tiles(felt, [&](const Place& at, const LegalTile& legal) {
    const Tile<double> tile = policy_.tile(at.block, at.time);
    std::ranges::fill(tile, 0);
    legal.mark(tile.data, illegal);
    kernels().softmax(tile.actions, tile.columns(), tile.data, 1, tile.data);
  });
}

template <class Visit>
void Answer::for_legal_tiles(Input neighbourhood, const Visit& visit) const {
  LegalTile room;
  for (Place at{}; at.time < sizes_.steps(); ++at.time) {
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      at.block = sizes_.block(index);
      visit(at,
            *engine_.problem().game().legal(engine_.classes().batch(at.block, at.time, neighbourhood), room));
    }
  }
}

Numbers Answer::own_neighbourhood() {
  Numbers felt(sizes_.neighbourhood_size());
  if (engine_.problem().game().has_model() && !sizes_.stationary()) {
    std::ranges::copy(induced().neighbourhood, felt.data());
  } else {
    engine_.neighbourhood(population_, policy_, felt);
  }
  return felt;
}

Numbers Answer::deciding_neighbourhood() {
  return engine_.problem().game().legality_reads_neighbourhood() ? own_neighbourhood()
                                                                 : Numbers(sizes_.neighbourhood_size());
}

Field Answer::stored_tolls() {
  const Numbers felt = own_neighbourhood();
  Field tolls(sizes_.policy());
  for (Place at{}; at.time < sizes_.steps(); ++at.time) {
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      at.block = sizes_.block(index);
      const Tile<double> tile = tolls.tile(at.block, at.time);
      Numbers last(tile.columns());
      if (at.time + 1 == sizes_.horizon)
        engine_.model().charge({0, at.block, sizes_.horizon}, felt, last.data());
      engine_.model().charge(at, felt, tile.data);
      const Transitions transitions = engine_.model().transitions(at, felt);
      transitions.add_expectation(last.data(), sizes_.discount, tile.data);
      for (double& refund : tile) refund = 0 - refund;
      if (transitions.legal != nullptr) transitions.legal->mark(tile.data, 0);
    }
  }
  if (!engine_.problem().game().has_illegal_actions()) return tolls;
  Field stored(engine_.problem().stored_sizes().policy());
  engine_.problem().game().slots().spread(tolls, 0, stored);
  return stored;
}

// Where legality reads features of actions, moving the mass changes what is legal, so it may take rounds.
void Answer::make_legal() {
  const Game& game = engine_.problem().game();
  if (!game.has_illegal_actions()) return;
  const int most_rounds = 100 + 10 * sizes_.horizon;
  for (int round = 0; round < most_rounds; ++round) {
    bool moved = false;
    for_legal_tiles(deciding_neighbourhood(), [&](const Place& at, const LegalTile& legal) {
      if (legal.move_mass(policy_.tile(at.block, at.time).data)) moved = true;
    });
    if (!moved || !engine_.has_circular_legality()) return;
    overwrite();
  }
  throw std::runtime_error(game.title() +
                           ": no legal policy was found, for what agents do instead of an illegal action "
                           "makes another one illegal");
}

Answer& Answer::legal_copy(FieldView policy, FieldView population) {
  if (!copy_) copy_ = std::make_unique<Answer>(engine_);
  std::ranges::copy(policy, copy_->overwrite().first.data());
  std::ranges::copy(population, copy_->overwrite().second.data());
  copy_->make_legal();
  return *copy_;
}

FieldView Answer::stored_policy() {
  const Problem& problem = engine_.problem();
  if (!problem.game().has_illegal_actions()) return policy_;
  if (stored_policy_.empty()) stored_policy_ = Field(problem.stored_sizes().policy());
  problem.game().slots().spread(legal_copy(policy_, population_).policy_, 0, stored_policy_);
  return stored_policy_;
}

Field Answer::stored_action_values(Field q) {
  const Problem& problem = engine_.problem();
  if (!problem.game().has_illegal_actions() || q.empty()) return q;
  std::ranges::replace(q, illegal, -HUGE_VAL);
  for_legal_tiles(deciding_neighbourhood(), [&](const Place& at, const LegalTile& legal) {
    legal.mark(q.tile(at.block, at.time).data, -HUGE_VAL);
  });
  Field stored(problem.stored_sizes().policy());
  problem.game().slots().spread(q, -HUGE_VAL, stored);
  return stored;
}

std::pair<FieldSpan<double>, FieldSpan<double>> Answer::overwrite() {
  induced_in_ = Holder::nobody;
  changed_ = true;
  return {policy_, population_};
}

void Answer::adopt_induced() {
  population_published_ = false;
  publish_population(induced().population.data());
}

void Answer::forget_population() {
  induced_in_ = Holder::nobody;
  changed_ = true;
  for (int time = 0; time <= sizes_.horizon; ++time)
    std::ranges::copy(engine_.initial(), population_.tile(sizes_.block(0), time).data);
}

void Answer::begin_iteration() {
  std::ranges::fill(tile_gaps_, -1);
  population_gap_ = 0;
  population_published_ = false;
}

void Answer::publish_policy(const Block& block, int time, const double* tile) {
  double& gap = tile_gaps_[block.index * static_cast<size_t>(sizes_.steps()) + static_cast<size_t>(time)];
  if (gap >= 0) throw std::runtime_error("it published one tile of the policy twice in an iteration");
  if (!changed_) changed_ = true;
  if (knows_induced()) induced_in_.store(Holder::nobody, std::memory_order_relaxed);
  const Tile<double> stored = policy_.tile(block, time);
  gap = kernels().replace(stored.actions, stored.columns(), tile, engine_.classes().weights(block),
                          stored.data);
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

template <class Walk, class TileSum>
double Answer::mean_over_tiles(const Walk& walk, const TileSum& tile_sum) {
  const size_t times = static_cast<size_t>(sizes_.horizon) + 1;
  tile_sums_.resize(sizes_.blocks() * times);
  walk([&](const Place& at) {
    tile_sums_[at.block.index * times + static_cast<size_t>(at.time)] = tile_sum(at);
  });
  return std::accumulate(tile_sums_.begin(), tile_sums_.end(), 0.0) / static_cast<double>(times);
}

template <class TileSum>
double Answer::mean_over_tiles(const TileSum& tile_sum) {
  const auto walk = [&](const auto& visit) {
    engine_.executor().for_each(
        sizes_.blocks(), 0.3 * static_cast<double>(sizes_.states * sizes_.block_width) * (sizes_.horizon + 1),
        [&](size_t worker, size_t block) {
          for (Place at{worker, sizes_.block(block), 0}; at.time <= sizes_.horizon; ++at.time) visit(at);
        });
  };
  return mean_over_tiles(walk, tile_sum);
}

double Answer::distance_from_population(const Place& at, const double* other) const {
  const auto tile = population_.tile(at.block, at.time);
  return kernels().distance(tile.data, other, engine_.classes().weights(at.block), tile.size());
}

void Answer::publish_population(const double* population) {
  if (std::exchange(population_published_, true))
    throw std::runtime_error("it published the population twice in an iteration");
  if (population == population_.data()) return;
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

Induced Answer::induced() {
  if (!knows_induced()) {
    if (spare_.empty()) spare_ = Field(sizes_.population());
    neighbourhood_.resize(sizes_.neighbourhood_size());
    const auto walk = [&](const auto& visit) {
      engine_.sweeps().forward({policy_, spare_, neighbourhood_}, {}, visit);
    };
    induced_distance_ = mean_over_tiles(walk, [&](const Place& at) {
      prefetch_tile(population_, at, 1);
      return distance_from_population(at, spare_.tile(at.block, at.time).data);
    });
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
  if (sizes_.stationary()) {
    const Numbers felt = own_neighbourhood();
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
  Numbers values = std::move(assessment.best_values);
  for (size_t d = 0; d < values.size(); ++d) values[d] -= assessment.losses[d];
  const double exploitability = engine_.classes().mean(assessment.losses),
               value = engine_.classes().mean(values);
  return {std::max(exploitability, 0.0), value, consistency, std::move(values),
          std::move(assessment.losses),  gap};
}

}  // namespace gmfg::core
