// The legal actions in a sampling learner's present neighbourhood.
#pragma once

#include <gmfg/gmfg.hpp>

class LegalActions {
 public:
  // Call it in each iteration. It keeps nothing that a checkpoint would need.
  void follow(const gmfg::Run& run, gmfg::Input neighbourhood) {
    if (!run.has_illegal_actions() || (any() && !run.legality_reads_neighbourhood())) return;
    if (!any()) {
      mask_ = gmfg::Field(run.sizes().policy());
      room_ = gmfg::TileScratch(run.sizes());
    }
    run.for_tiles(
        [&](const gmfg::Place& at) { run.legal(at, neighbourhood, mask_.tile(at.block, at.time)); });
  }

  // False if the game forbids nothing.
  bool any() const { return !mask_.empty(); }
  // A function that says whether an entry of this tile is legal.
  auto in(const gmfg::Place& at) const {
    return [mask = any() ? mask_.tile(at.block, at.time).data : nullptr](size_t entry) {
      return mask == nullptr || mask[entry] != 0;
    };
  }
  // The values, with gmfg::illegal in its places. It holds until this worker asks again.
  gmfg::Tile<const double> marked(const gmfg::Place& at, gmfg::Tile<const double> values) {
    if (!any()) return values;
    const auto legal = in(at);
    const gmfg::Tile<double> copy = room_[at];
    for (size_t i = 0; i < values.size(); ++i) copy[i] = legal(i) ? values[i] : gmfg::illegal;
    return copy;
  }

 private:
  gmfg::Field mask_;
  gmfg::TileScratch room_;
};
