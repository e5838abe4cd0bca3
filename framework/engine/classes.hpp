// The label classes of a run, and how they are cut into blocks.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>

#include "engine/division.hpp"
#include "engine/game.hpp"
#include "support/words.hpp"

namespace gmfg::core {

// The lanes of a tile. It depends on the problem alone, never on the machine or the threads.
size_t block_width_for(size_t classes, size_t pairs);

class Classes {
 public:
  Classes(const Sizes& sizes, bool midpoint, Division division);
  // Equal classes with these labels in place of their midpoints.
  Classes(const Sizes& sizes, const std::vector<double>& labels)
      : Classes(sizes, false, equal_division(sizes.classes)) {
    division_.labels = labels;
  }

  const std::vector<double>& labels() const { return division_.labels; }
  const std::vector<double>& edges() const { return division_.edges; }
  const std::vector<double>& shares() const { return division_.shares; }
  // Empty unless the graphon names its groups or nodes.
  const std::vector<std::string>& names() const { return division_.names; }
  // Its number, and its name if it has one, for messages.
  std::string title(size_t label_class) const { return numbered("class", label_class, names()); }

  Partition partition() const;

  // The mass of each column's class, for a tile of this block.
  const double* weights(const Block& block) const { return weights_.tile(block, 0).data; }
  Batch batch(const Block& block, int time, Input neighbourhood) const {
    const double* first =
        neighbourhood.data() + static_cast<size_t>(time) * sizes_.features * sizes_.classes + block.first;
    return batch_at(block, time, first, sizes_.classes);
  }
  // No neighbourhood exists yet, so the labels stand in for it.
  Batch initial_batch(const Block& block) const { return batch_at(block, 0, &labels()[block.first], 0); }
  double mean(Input by_class) const;

 private:
  Batch batch_at(const Block& block, int time, const double* features, size_t stride) const {
    return {{sizeof(gmfg_batch), time, block.width, &labels()[block.first], features, stride},
            block.first,
            "class",
            names()};
  }

  Sizes sizes_;
  bool midpoint_;
  Division division_;
  Field weights_;
};

}  // namespace gmfg::core
