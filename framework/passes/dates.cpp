#include "passes/dates.hpp"

namespace gmfg::core {

Batch DatesBatch::gather(const Classes& classes, const Sizes& sizes, const Dates& dates,
                         Input neighbourhood) {
  Batch batch = classes.batch(dates.block, dates.first, neighbourhood);
  if (dates.count == 1) return batch;
  const size_t lanes = dates.lanes(), width = dates.block.width;
  near_.resize(sizes.features * lanes);
  for (int time = dates.first; time < dates.end(); ++time)
    copy_lanes(sizes.features, width, classes.batch(dates.block, time, neighbourhood).neighbourhood,
               sizes.classes, &near_[dates.lane_of(time)], lanes);
  labels_.resize(lanes);
  classes_.resize(lanes);
  for (size_t lane = 0; lane < lanes; ++lane) {
    labels_[lane] = batch.labels[lane % width];
    classes_[lane] = batch.class_of(lane % width);
  }
  if (batch.legal != nullptr) {
    const auto mask_at = [&](int time) { return classes.legal(dates.block, time)->mask.data(); };
    join_dates(dates, sizes.actions * sizes.states, mask_at, legal_.mask);
    legal_.find_stand_ins(sizes.actions);
    batch.legal = &legal_;
  }
  batch.count = batch.stride = lanes;
  batch.labels = labels_.data();
  batch.neighbourhood = near_.data();
  batch.classes = classes_.data();
  batch.lanes_of_date = width;
  return batch;
}

}  // namespace gmfg::core
