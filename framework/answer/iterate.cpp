#include "answer/iterate.hpp"

#include <cstring>

#include "answer/legality.hpp"
#include "continuous/certificate.hpp"

namespace gmfg::core {

Iterate::Iterate(Engine& engine)
    : engine_(engine),
      sizes_(engine.sizes()),
      answer_(uniform_answer(engine)),
      publication_(engine),
      distances_(sizes_) {}

Answer& Iterate::overwrite() {
  finish_assessment();
  induced_in_ = Holder::nobody;
  blocks_ahead_ = 0;
  changed_ = true;
  is_certified_ = false;
  return answer_;
}

void Iterate::adopt_induced() {
  if (!engine_.problem().game().is_continuous()) return replace_population(induced().population.data());
  overwrite().population = consequences_of(engine_, answer_).population;
}

void Iterate::publish(Answer answer) {
  publication_.population_gap = population_distance(engine_, answer_.population, answer.population);
  const size_t dimensions = engine_.problem().game().dimensions();
  const Field before = mean_actions({answer_.policy, points_in(engine_, answer_.mixture(),
                                                               certified().certificate->neighbourhood)},
                                    dimensions),
              after = mean_actions(answer.mixture(), dimensions);
  publication_.count_policy(before, after);
  overwrite() = std::move(answer);
  certified_ = measure_continuous(engine_, answer_, true);
  is_certified_ = true;
}

const Measures& Iterate::certified() {
  if (!is_certified_) certified_ = core::measure(engine_, answer_);
  is_certified_ = true;
  return certified_;
}

bool Iterate::move_to_levels() {
  if (answer_.points.empty()) return false;
  overwrite().policy = on_levels(engine_, answer_.mixture(), own_neighbourhood(engine_, answer_));
  answer_.points = {};
  return true;
}

void Iterate::make_legal() {
  core::make_legal(engine_, engine_.has_circular_legality() ? overwrite() : answer_);
}

void Iterate::begin_iteration() {
  publication_.reset();
  blocks_ahead_ = 0;
  pass_could_serve_ = false;
}

void Iterate::publish_policy(const Block& block, int time, const double* tile) {
  if (!changed_) changed_ = true;
  if (is_certified_) is_certified_ = false;
  if (knows_induced()) induced_in_.store(Holder::nobody, std::memory_order_relaxed);
  if (deferred_) deferred_->keep(block, time);
  publication_.store_policy(block, time, tile, answer_.policy);
  // Most learners publish from the last step to the first.
  if (!deferred_) prefetch_tile(answer_.policy, {0, block, time}, -1);
}

void Iterate::publish_population(const double* population) {
  publication_.count_population();
  replace_population(population);
}

void Iterate::replace_population(const double* population) {
  if (population == answer_.population.data()) return;
  finish_assessment();
  blocks_ahead_ = 0;
  changed_ = true;
  is_certified_ = false;
  if (induced_in_ == Holder::spare && population == spare_.data()) {  // the host's own: no check and no copy
    publication_.population_gap = distance_from_induced();
    std::swap(answer_.population, spare_);
    induced_in_ = Holder::population;
    return;
  }
  if (induced_in_ == Holder::population) {
    std::ranges::copy(answer_.population, spare_.data());
    induced_in_ = Holder::spare;
  }
  induced_distance_.reset();
  publication_.store_population({population, sizes_.population()}, answer_.population);
}

void Iterate::arrived(const Place& at) {
  distances_[at] = population_distance(engine_, at, answer_.population, spare_);
}

Induced Iterate::induced() {
  if (!knows_induced()) {
    finish_assessment();
    if (blocks_ahead_.exchange(0) == sizes_.blocks()) {
      neighbourhood_.swap(features_ahead_);
      engine_.coupling().mix_all(neighbourhood_);
    } else {
      if (spare_.empty()) spare_ = Field(sizes_.population());
      neighbourhood_.resize(sizes_.neighbourhood_size());
      engine_.sweeps().forward({answer_.policy, spare_, neighbourhood_}, {}, [this](const Place& at) {
        prefetch_tile(answer_.population, at, 1);
        arrived(at);
      });
    }
    induced_distance_ = distances_.mean_over_time();
    engine_.add_prices(spare_, answer_.policy, neighbourhood_);
    induced_in_ = Holder::spare;
  }
  return {induced_in_ == Holder::spare ? spare_.view() : answer_.population.view(), neighbourhood_};
}

double Iterate::distance_from_induced() const {
  if (induced_in_ == Holder::population) return 0;
  return induced_distance_ ? *induced_distance_ : population_distance(engine_, answer_.population, spare_);
}

Measures Iterate::measure() {
  if (!engine_.problem().game().has_model()) return {};
  changed_ = false;
  if (engine_.problem().game().is_continuous()) return certified();
  if (sizes_.stationary() || engine_.has_circular_legality()) return core::measure(engine_, answer_);
  const Induced truth = induced();
  return measure_in(engine_, answer_.policy, truth, distance_from_induced());
}

bool Iterate::is_induced(Input neighbourhood) const {
  if (!knows_induced()) return false;
  if (neighbourhood.data() == neighbourhood_.data()) return true;
  if (neighbourhood.back() != neighbourhood_.back()) return false;
  std::atomic<bool> same{true};
  const size_t rows = neighbourhood.size() / sizes_.classes;
  engine_.executor().for_each(
      sizes_.blocks(), 0.5 * static_cast<double>(rows * sizes_.block_width),
      [&](size_t /*worker*/, size_t index) {
        const Block block = sizes_.block(index);
        for (size_t first = block.first; same && first < neighbourhood.size(); first += sizes_.classes) {
          if (std::memcmp(&neighbourhood[first], &neighbourhood_[first], block.width * sizeof(double)) != 0)
            same = false;
        }
      });
  return same;
}

void Iterate::backward(const Bellman& pass, const TileVisitor& visit) {
  if (sizes_.stationary() || engine_.problem().social() || engine_.has_circular_legality() ||
      engine_.problem().game().is_continuous() || engine_.is_soft() || !is_induced(pass.neighbourhood))
    return engine_.sweeps().backward(pass, visit);
  pass_could_serve_ = true;
  FiniteSweeps& sweeps = engine_.finite_sweeps();
  FusedWork fused;
  // The learner may still read the induced population, so spare_ must not be holding that.
  if (induced_in_ == Holder::population && sizes_.blocks() > 1 &&
      !engine_.process().moves_read_neighbourhood()) {
    features_ahead_.resize(neighbourhood_.size());
    blocks_ahead_ = 0;
    fused.after_block = [&](size_t worker, const Block& block) {
      if (knows_induced() || !publication_.has_whole_policy(block)) return;
      sweeps.forward(worker, block, {answer_.policy, spare_, features_ahead_},
                     [this](const Place& at) { arrived(at); });
      ++blocks_ahead_;
    };
  }
  if (!deferred_) return sweeps.backward(pass, visit, fused);
  const bool uses_spare = fused.after_block || induced_in_ == Holder::spare;
  const auto fetch_and_visit = [&](const Place& at, Tile<const double> q) {
    if (at.time > 0) {
      const double* population = answer_.population.tile(at.block, at.time - 1).data;
      upcoming_tiles = {answer_.policy.tile(at.block, at.time - 1).data,
                        {population, uses_spare ? spare_.tile(at.block, at.time - 1).data : population},
                        q.columns()};
    }
    if (visit) visit(at, q);
  };
  finish_assessment(pass, fetch_and_visit, fused);
}

bool Iterate::defer_measures(double limit) {
  if (!pass_could_serve_) return false;
  const Induced truth = induced();
  FiniteSweeps& sweeps = engine_.finite_sweeps();
  if (!sweeps.surely_loses(answer_.policy, truth.population, truth.neighbourhood, engine_.classes().shares(),
                           limit))
    return false;
  changed_ = false;
  deferred_measures_.consistency = distance_from_induced();
  deferred_.emplace(sweeps, answer_.policy, truth);
  return true;
}

void Iterate::finish_assessment(const Bellman& pass, const TileVisitor& visit, const FusedWork& fused) {
  if (!deferred_) return;
  deferred_measures_ =
      measures_of(engine_, deferred_->finish(pass, visit, fused), *deferred_measures_.consistency);
  deferred_.reset();
}

Measures Iterate::deferred_measures() {
  finish_assessment();
  return deferred_measures_;
}

}  // namespace gmfg::core
