// Measuring an answer takes a forward and a backward pass. Most learners then make a backward pass in the
// same neighbourhood, and publish a policy as it goes. So the host assesses the last policy in that pass, and
// follows the new one forward while each block is still in the cache. The numbers stay the same to the bit.
#include <cstring>

#include "engine/answer.hpp"

namespace gmfg::core {

bool Answer::is_induced(Input neighbourhood) const {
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

void Answer::backward(const Bellman& pass, const TileVisitor& visit) {
  if (sizes_.stationary() || engine_.problem().social() || engine_.has_circular_legality() ||
      !is_induced(pass.neighbourhood))
    return engine_.sweeps().backward(pass, visit);
  pass_could_serve_ = true;
  FiniteSweeps& sweeps = engine_.finite_sweeps();
  Passenger passenger;
  // The learner may still read the induced population, so spare_ must not be holding that.
  if (induced_in_ == Holder::population && sizes_.blocks() > 1 &&
      !engine_.model().moves_read_neighbourhood()) {
    features_ahead_.resize(neighbourhood_.size());
    blocks_ahead_ = 0;
    passenger.after_block = [&](size_t worker, const Block& block) {
      const auto gaps = std::span(tile_gaps_).subspan(block.index * sizes_.horizon, sizes_.horizon);
      if (knows_induced() || !std::ranges::all_of(gaps, [](const auto& gap) { return gap >= 0; })) return;
      sweeps.forward(worker, block, {policy_, spare_, features_ahead_},
                     [this](const Place& at) { arrived(at); });
      ++blocks_ahead_;
    };
  }
  if (!owed_) return sweeps.backward(pass, visit, passenger);
  const bool uses_spare = passenger.after_block || induced_in_ == Holder::spare;
  const auto fetch_and_visit = [&](const Place& at, Tile<const double> q) {
    if (at.time > 0) {
      const double* population = population_.tile(at.block, at.time - 1).data;
      upcoming_tiles = {policy_.tile(at.block, at.time - 1).data,
                        {population, uses_spare ? spare_.tile(at.block, at.time - 1).data : population},
                        q.columns()};
    }
    if (visit) visit(at, q);
  };
  pay_assessment(pass, fetch_and_visit, passenger);
}

bool Answer::postpone_measures(double limit) {
  if (!pass_could_serve_) return false;
  const Induced truth = induced();
  FiniteSweeps& sweeps = engine_.finite_sweeps();
  if (!sweeps.surely_loses(policy_, truth.population, truth.neighbourhood, engine_.classes().shares(), limit))
    return false;
  changed_ = false;
  postponed_.consistency = distance_from_induced();
  owed_.emplace(sweeps, policy_, truth);
  return true;
}

void Answer::pay_assessment(const Bellman& pass, const TileVisitor& visit, const Passenger& passenger) {
  if (!owed_) return;
  postponed_ = measures_of(owed_->pay(pass, visit, passenger), *postponed_.consistency);
  owed_.reset();
}

Measures Answer::postponed_measures() {
  pay_assessment();
  return postponed_;
}

}  // namespace gmfg::core
