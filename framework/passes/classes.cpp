#include "passes/classes.hpp"

#include <bit>

#include "simd/kernels.hpp"
#include "support/by_time.hpp"

namespace gmfg::core {

// Tiles should be wide enough to hide the cost of a call, and small enough that a few share the L1 cache.
// Where that leaves few blocks, they should also fall into two like halves, so that two threads end together.
size_t block_width_for(size_t classes, const Game& game) {
  const size_t pairs = game.states() * game.actions();
  constexpr size_t costly_tile_numbers = 1U
                                         << 15U;  // the temporaries of an interpreter still fit the L2 cache
  if (game.has_costly_calls())
    return std::min(classes, std::max<size_t>(std::bit_floor(costly_tile_numbers / pairs), 8));
  constexpr size_t tile_numbers = 1280, least_shared_numbers = 160, many_blocks = 8, half_vector = 4;
  const size_t width = std::clamp<size_t>(std::bit_floor(tile_numbers / pairs), 8, 256);
  if (classes < 2 * half_vector || classes * pairs < least_shared_numbers || classes >= many_blocks * width)
    return std::min(classes, width);
  const size_t pairs_of_blocks = std::max<size_t>((classes + width / 2) / (2 * width), 1);
  const size_t even_width = (classes + 2 * pairs_of_blocks - 1) / (2 * pairs_of_blocks);
  return (even_width + half_vector - 1) / half_vector * half_vector;
}

Classes::Classes(const Sizes& sizes, bool midpoint, Division division)
    : sizes_(sizes), midpoint_(midpoint), division_(std::move(division)), weights_(sizes.law()) {
  for (size_t index = 0; index < sizes.blocks(); ++index) {
    const Block block = sizes.block(index);
    for (size_t state = 0; state < sizes.states; ++state)
      std::copy_n(&shares()[block.first], block.width, &weights_.tile(block, 0)(state, 0));
  }
}

void Classes::learn_legality(const Game& game) {
  if (!game.has_illegal_actions() || game.legality_reads_neighbourhood()) return;
  const size_t blocks = sizes_.blocks();
  const size_t kept =
      ignores(game.legality_ignores(), GMFG_IGNORES_LABEL) ? std::min<size_t>(blocks, 2) : blocks;
  std::vector<std::vector<LegalTile>> known(
      ignores(game.legality_ignores(), GMFG_IGNORES_TIME) ? 1 : sizes_.steps());
  for (size_t time = 0; time < known.size(); ++time) {
    known[time].resize(kept);
    for (size_t index = 0; index < kept; ++index)
      game.legal(bare_batch(sizes_.block(index + 1 < kept ? index : blocks - 1), static_cast<int>(time)),
                 known[time][index]);
  }
  legal_ = std::move(known);
}

const LegalTile* Classes::legal(const Block& block, int time) const {
  if (legal_.empty() || time >= sizes_.steps()) return nullptr;
  const std::vector<LegalTile>& tiles = at_time(legal_, time);
  if (block.index + 1 == sizes_.blocks()) return &tiles.back();
  return &tiles[tiles.size() == sizes_.blocks() ? block.index : 0];
}

Batch Classes::batch_at(const Block& block, int time, const double* features, size_t stride) const {
  Batch batch(time, Input(labels()).subspan(block.first, block.width), features, stride);
  batch.first = block.first;
  batch.names = names();
  if (!class_of_.empty()) batch.classes = &class_of_[block.first];
  batch.legal = legal(block, time);
  return batch;
}

Partition Classes::partition() const {
  const uint32_t rule = midpoint_ ? GMFG_QUADRATURE_MIDPOINT : GMFG_QUADRATURE_CELL;
  return Partition({sizeof(gmfg_partition), rule, sizes_.classes, edges().data(), labels().data(),
                    sizes_.horizon, division_.equal ? 1U : 0U});
}

double Classes::mean(Input by_class) const {
  return kernels().dot(shares().data(), by_class.data(), shares().size());
}

}  // namespace gmfg::core
