#include "answer/publication.hpp"

#include "answer/measures.hpp"
#include "game/distribution.hpp"

namespace gmfg::core {

Publication::Publication(const Engine& engine)
    : engine_(engine), steps_(engine.sizes().steps()), tile_gaps_(engine.sizes().blocks() * steps_) {
  reset();
}

void Publication::reset() {
  for (auto& gap : tile_gaps_) gap.store(-1, std::memory_order_relaxed);
  population_gap = 0;
  has_population_ = false;
}

void Publication::store_policy(const Block& block, int time, const double* tile, FieldSpan<double> policy) {
  auto& published = tile_gaps_[block.index * steps_ + static_cast<size_t>(time)];
  if (published >= 0) throw std::runtime_error("it published one tile of the policy twice in an iteration");
  const Tile<double> stored = policy.tile(block, time);
  const double gap = kernels().replace(stored.actions, stored.columns(), tile,
                                       engine_.classes().weights(block), stored.data);
  published.store(gap, std::memory_order_release);
  for (size_t column = 0; std::isnan(gap) && column < stored.columns(); ++column) {
    if (const auto fault = distribution_fault(&stored[column], stored.actions, stored.columns(), "action")) {
      throw std::runtime_error(fmt::format("the policy at time {}, {}, state {}: {}", time,
                                           engine_.classes().title(block.first + column % block.width),
                                           column / block.width, *fault));
    }
  }
}

void Publication::count_policy(FieldView before, FieldView after) {
  for (size_t place = 0; place < tile_gaps_.size(); ++place) {
    const Block block = engine_.sizes().block(place / steps_);
    const auto first = before.tile(block, static_cast<int>(place % steps_)),
               second = after.tile(block, static_cast<int>(place % steps_));
    double gap = 0;
    for (size_t row = 0; row < first.size(); row += first.columns())
      gap += kernels().distance(&first[row], &second[row], engine_.classes().weights(block), first.columns());
    tile_gaps_[place] = gap;
  }
}

void Publication::count_population() {
  if (std::exchange(has_population_, true))
    throw std::runtime_error("it published the population twice in an iteration");
}

void Publication::store_population(FieldView fresh, FieldSpan<double> population) {
  population_gap = mean_over_tiles(engine_, [&](const Place& at) {
    const Tile<double> stored = population.tile(at.block, at.time);
    const double gap = kernels().replace(stored.states, stored.width, fresh.tile(at.block, at.time).data,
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

bool Publication::has_whole_policy(const Block& block) const {
  return std::ranges::all_of(std::span(tile_gaps_).subspan(block.index * steps_, steps_),
                             [](const auto& gap) { return gap >= 0; });
}

double Publication::policy_gap() const {
  double total = 0;
  for (const double gap : tile_gaps_) total += std::max(gap, 0.0);
  return total / static_cast<double>(steps_) / static_cast<double>(engine_.sizes().states);
}

}  // namespace gmfg::core
