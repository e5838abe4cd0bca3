// The label classes of a run, and how they are cut into blocks.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>

#include "game/game.hpp"
#include "labels/division.hpp"
#include "support/words.hpp"

namespace gmfg::core {

// The lanes of a tile. It depends on the problem alone, never on the machine or the threads.
size_t block_width_for(size_t classes, const Game& game);

class Classes {
 public:
  Classes(const Sizes& sizes, bool midpoint, Division division);
  // Players in the place of the classes: equal ones with these labels, each with the parameters of its class.
  Classes(const Sizes& sizes, const std::vector<double>& labels, std::vector<size_t> class_of)
      : Classes(sizes, false, equal_division(sizes.classes)) {
    division_.labels = labels;
    class_of_ = std::move(class_of);
  }

  // From now on, batches carry their legal actions, unless those depend on the neighbourhood.
  void learn_legality(const Game& game);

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
  // For what reads no neighbourhood, for which the labels stand in.
  Batch bare_batch(const Block& block, int time = 0) const {
    return batch_at(block, time, &labels()[block.first], 0);
  }
  // Null unless learn_legality() found it.
  const LegalTile* legal(const Block& block, int time) const;
  double mean(Input by_class) const;

 private:
  Batch batch_at(const Block& block, int time, const double* features, size_t stride) const;

  Sizes sizes_;
  bool midpoint_;
  Division division_;
  Field weights_;
  std::vector<size_t> class_of_;
  // [time][block], with one time if it does not matter. If the class does not, the blocks are the first and
  // the last, which may be narrower.
  std::vector<std::vector<LegalTile>> legal_;
};

}  // namespace gmfg::core
