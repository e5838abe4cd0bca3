// What a game with costly calls has answered for the last two neighbourhoods of each tile. The passes of one
// iteration meet few different ones.
#pragma once

#include <array>

#include "game/batch.hpp"

namespace gmfg::core {

// Different tiles may be used concurrently.
template <class Answer>
class RecentAnswers {
 public:
  RecentAnswers() = default;
  RecentAnswers(const Sizes& sizes, size_t features)
      : features_(features), steps_(sizes.steps()), tiles_(sizes.blocks() * steps_) {}

  // Whether answers of this size are kept.
  bool has_room(size_t bytes) const {
    constexpr size_t most_bytes = 50'000'000;
    return !tiles_.empty() && 2 * bytes * tiles_.size() <= most_bytes;
  }

  const Answer* find(const Block& block, const Batch& batch) {
    if (tiles_.empty()) return nullptr;
    auto& [newer, older] = tile(block, batch);
    if (holds(older, batch)) std::swap(newer, older);
    return holds(newer, batch) ? &newer.answer : nullptr;
  }

  // The caller fills it in.
  Answer& add(const Block& block, const Batch& batch) {
    auto& [newer, older] = tile(block, batch);
    if (!holds(newer, batch)) std::swap(newer, older);
    newer.near.resize(features_ * batch.count);
    copy_lanes(features_, batch.count, batch.neighbourhood, batch.stride, newer.near.data(), batch.count);
    return newer.answer;
  }

 private:
  struct Entry {
    Numbers near;  // [feature][lane]
    Answer answer;
  };

  std::array<Entry, 2>& tile(const Block& block, const Batch& batch) {
    return tiles_[block.index * steps_ + batch.time];
  }
  bool holds(const Entry& entry, const Batch& batch) const {
    for (size_t first = 0, feature = 0; first < entry.near.size(); first += batch.count, ++feature) {
      const double* row = batch.neighbourhood + feature * batch.stride;
      if (!std::equal(row, row + batch.count, &entry.near[first])) return false;
    }
    return !entry.near.empty();
  }

  size_t features_ = 0, steps_ = 0;
  std::vector<std::array<Entry, 2>> tiles_;
};

}  // namespace gmfg::core
