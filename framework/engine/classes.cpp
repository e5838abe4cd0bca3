#include "engine/classes.hpp"

#include <bit>

#include "engine/kernels.hpp"

namespace gmfg::core {

// Tiles should be wide enough to hide the cost of a call, and small enough that a few share the L1 cache.
// Where that leaves few blocks, they should also fall into two like halves, so that two threads end together.
size_t block_width_for(size_t classes, size_t pairs) {
  constexpr size_t tile_numbers = 1280, least_shared_numbers = 160, many_blocks = 8, half_vector = 4;
  const size_t width = std::clamp<size_t>(std::bit_floor(tile_numbers / pairs), 8, 128);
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

Partition Classes::partition() const {
  const uint32_t rule = midpoint_ ? GMFG_QUADRATURE_MIDPOINT : GMFG_QUADRATURE_CELL;
  return Partition({sizeof(gmfg_partition), rule, sizes_.classes, edges().data(), labels().data(),
                    sizes_.horizon, division_.equal ? 1U : 0U});
}

double Classes::mean(Input by_class) const {
  return kernels().dot(shares().data(), by_class.data(), shares().size());
}

}  // namespace gmfg::core
