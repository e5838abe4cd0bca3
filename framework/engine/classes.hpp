// The label classes of a run, and how they are cut into blocks.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>

#include "engine/game.hpp"

namespace gmfg::core {

// The lanes of a tile. It depends on the problem alone, never on the machine or the threads.
size_t block_width_for(size_t classes, size_t pairs);

class Classes {
 public:
  // Equal classes, or with `nodes`, classes as wide as their shares of the nodes.
  Classes(const Sizes& sizes, bool midpoint, const Nodes* nodes = nullptr);
  // Equal classes with these labels in place of their midpoints.
  Classes(const Sizes& sizes, const std::vector<double>& labels) : Classes(sizes, false) { labels_ = labels; }

  const std::vector<double>& labels() const { return labels_; }
  const std::vector<double>& edges() const { return edges_; }

  Partition partition() const;

  // The mass of each column's class, for a tile of this block.
  const double* weights(const Block& block) const { return weights_.tile(block, 0).data; }
  Batch batch(const Block& block, int time, Input neighbourhood) const {
    const double* first =
        neighbourhood.data() + static_cast<size_t>(time) * sizes_.features * sizes_.classes + block.first;
    return {{sizeof(gmfg_batch), time, block.width, &labels_[block.first], first, sizes_.classes},
            block.first};
  }
  double mean(Input by_class) const;

 private:
  Sizes sizes_;
  bool midpoint_, equal_ = true;
  std::vector<double> labels_, edges_, masses_;
  Field weights_;
};

}  // namespace gmfg::core
