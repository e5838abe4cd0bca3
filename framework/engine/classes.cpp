#include "engine/classes.hpp"

#include <bit>

#include "engine/kernels.hpp"

namespace gmfg::core {

// Tiles should be wide enough to hide the cost of a call, and small enough that a few share the L1 cache.
size_t block_width_for(size_t classes, size_t pairs) {
  constexpr size_t tile_numbers = 1280;
  return std::min(classes, std::clamp<size_t>(std::bit_floor(tile_numbers / pairs), 8, 128));
}

Classes::Classes(const Sizes& sizes, bool midpoint, const Nodes* nodes)
    : sizes_(sizes), midpoint_(midpoint), edges_{0}, weights_(sizes.law()) {
  std::vector<size_t> counts(sizes.classes, nodes != nullptr ? 0 : 1);
  if (nodes != nullptr) {
    for (const uint32_t label_class : nodes->class_of) {
      if (label_class >= counts.size())
        throw std::runtime_error("a node lies in a class that does not exist");
      ++counts[label_class];
    }
  }
  const auto total = static_cast<double>(nodes != nullptr ? nodes->ids.size() : sizes.classes);
  double before = 0;
  for (const size_t count : counts) {
    if (count == 0) throw std::runtime_error("a class has no node");
    equal_ = equal_ && count == counts[0];
    const auto size = static_cast<double>(count);
    masses_.push_back(size / total);
    labels_.push_back((before + size / 2) / total);
    before += size;
    edges_.push_back(before / total);
  }
  for (size_t index = 0; index < sizes.blocks(); ++index) {
    const Block block = sizes.block(index);
    for (size_t state = 0; state < sizes.states; ++state)
      std::copy_n(&masses_[block.first], block.width, &weights_.tile(block, 0)(state, 0));
  }
}

Partition Classes::partition() const {
  const uint32_t rule = midpoint_ ? GMFG_QUADRATURE_MIDPOINT : GMFG_QUADRATURE_CELL;
  return Partition({sizeof(gmfg_partition), rule, sizes_.classes, edges_.data(), labels_.data(),
                    sizes_.horizon, equal_ ? 1U : 0U});
}

double Classes::mean(Input by_class) const {
  return kernels().dot(masses_.data(), by_class.data(), masses_.size());
}

}  // namespace gmfg::core
