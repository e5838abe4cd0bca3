// The passes with continuous actions work on windows: the classes of one block at one or more dates in a row.
// Each class at each date is a lane, and each state of a lane a cell.
//
// A window has several dates only where that spares an interpreter its calls.
#pragma once

#include "engine/engine.hpp"
#include "game/agent_calls.hpp"

namespace gmfg::core {

struct Window {
  Block block;
  int first, dates;
  size_t states;
  size_t index = 0;  // among all Windows

  size_t lanes() const { return static_cast<size_t>(dates) * block.width; }
  size_t cells() const { return lanes() * states; }
  size_t cells_of_date() const { return block.width * states; }
  int time_of(size_t lane) const { return first + static_cast<int>(lane / block.width); }
  size_t class_of(size_t lane) const { return block.first + lane % block.width; }
};

class Windows {
 public:
  explicit Windows(const Engine& engine);

  // Of one block, in which agents act. Over a finite horizon one more follows, for the last date alone.
  int acting() const { return acting_; }
  size_t size() const { return sizes_.blocks() * (acting_ + 1); }
  Window at(const Block& block, int number) const;
  Window holding(const Block& block, int time) const {
    return at(block, time == sizes_.steps() ? acting_ : time / dates_);
  }
  Window date(const Block& block, int time) const { return {block, time, 1, sizes_.states}; }
  // Calls visit(window) for all that act, with the blocks in parallel.
  void for_acting(const std::function<void(const Window&)>& visit) const;

 private:
  const Engine& engine_;
  Sizes sizes_;
  int dates_, acting_;
};

// Calls body(worker, block), in parallel.
void for_blocks(const Engine& engine, const std::function<void(size_t, const Block&)>& body);

// Where a feature of a lane stands in a neighbourhood.
inline size_t place_of(const Sizes& sizes, const Window& window, size_t lane, size_t feature) {
  return (window.time_of(lane) * sizes.features + feature) * sizes.classes + window.class_of(lane);
}

struct FeatureStep {
  size_t feature;
  Numbers by_lane;
};

// A game's calls for the lanes of a window, in a neighbourhood to which some steps may be added.
class WindowCalls {
  DatesBatch dates_;
  Numbers moved_;  // [feature][lane]
  Batch gather(const Engine& engine, const Window& window, Input neighbourhood,
               std::span<const FeatureStep> steps);

 public:
  WindowCalls(const Engine& engine, const Window& window, Input neighbourhood,
              std::span<const FeatureStep> steps = {})
      : engine(engine),
        window(window),
        calls(engine.problem().game(), gather(engine, window, neighbourhood, steps)) {}
  WindowCalls(const WindowCalls&) = delete;

  const AgentCalls* operator->() const { return &calls; }

  const Engine& engine;
  const Window window;
  const AgentCalls calls;
};

// A number for each cell at each date. The dates of a block follow each other.
class CellField {
 public:
  explicit CellField(const Sizes& sizes) : layout_(sizes.population()), numbers_(layout_.size()) {}
  // From a population, and back.
  explicit CellField(FieldView population);
  Field field() const;

  double* at(const Block& block, int time) {
    return numbers_.data() + (block.first * layout_.times + time * block.width) * layout_.states;
  }
  const double* at(const Block& block, int time) const {
    return const_cast<CellField*>(this)->at(block, time);
  }
  Output of(const Window& window) { return {at(window.block, window.first), window.cells()}; }
  Input of(const Window& window) const { return {at(window.block, window.first), window.cells()}; }
  // One step later, which when stationary is the same.
  const double* after(const Window& window) const {
    return at(window.block, std::min(window.first + 1, layout_.times - 1));
  }
  Numbers& numbers() { return numbers_; }

 private:
  template <class Visit>
  void for_cells(const Visit& visit) const;

  Layout layout_;
  Numbers numbers_;
};

}  // namespace gmfg::core
