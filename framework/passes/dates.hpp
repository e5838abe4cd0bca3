// The classes of one block at several dates in a row, as the lanes of one call. That spares an interpreter
// most of its calls, where the game does not read the time.
#pragma once

#include "passes/classes.hpp"

namespace gmfg::core {

struct Dates {
  Block block;
  int first, count;

  size_t lanes() const { return static_cast<size_t>(count) * block.width; }
  int end() const { return first + count; }
  size_t lane_of(int time) const { return static_cast<size_t>(time - first) * block.width; }
};

class DatesBatch {
 public:
  // Valid until the next call.
  Batch gather(const Classes& classes, const Sizes& sizes, const Dates& dates, Input neighbourhood);

 private:
  Numbers near_;  // [feature][lane]
  std::vector<double> labels_;
  std::vector<size_t> classes_;
  LegalTile legal_;
};

// Sets out[rows][lanes] to the tiles [rows][width] that tile_at(time) gives.
template <class TileAt>
void join_dates(const Dates& dates, size_t rows, const TileAt& tile_at, Numbers& out) {
  out.resize(rows * dates.lanes());
  for (int time = dates.first; time < dates.end(); ++time)
    copy_lanes(rows, dates.block.width, tile_at(time), dates.block.width, &out[dates.lane_of(time)],
               dates.lanes());
}

}  // namespace gmfg::core
