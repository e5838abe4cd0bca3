#include "answer/deferred_assessment.hpp"

namespace gmfg::core {

DeferredAssessment::DeferredAssessment(FiniteSweeps& sweeps, FieldView policy, Induced truth)
    : sweeps_(sweeps),
      policy_(policy),
      truth_(truth),
      blocks_(policy.layout().blocks()),
      sums_{Numbers(policy.layout().classes), Numbers(policy.layout().classes)} {
  for (BlockState& block : blocks_) block.assessed_from = policy.layout().times;
}

void DeferredAssessment::keep(const Block& block, int time) {
  BlockState& own = blocks_[block.index];
  if (time >= own.assessed_from.load(std::memory_order_acquire)) return;
  const std::lock_guard lock(own.mutex);
  const Tile<const double> tile = policy_.tile(block, time);
  own.kept.try_emplace(time, tile.begin(), tile.end());
}

Assessment DeferredAssessment::finish(Bellman pass, const TileVisitor& visit, FusedWork fused) {
  pass.neighbourhood = truth_.neighbourhood;
  fused.assess = [&](const Place& at, Tile<const double> q, double* values) {
    BlockState& own = blocks_[at.block.index];
    if (at.time >= own.assessed_from)  // in a pass that the learner broke off
      return kernels().maximum(q.actions, q.columns(), q.data, values);
    const std::lock_guard lock(own.mutex);
    const auto kept = own.kept.find(at.time);
    const double* tile = kept != own.kept.end() ? kept->second.data() : policy_.tile(at.block, at.time).data;
    sweeps_.assess(at, q, tile, truth_.population, values, sums_);
    own.assessed_from.store(at.time, std::memory_order_release);
  };
  sweeps_.backward(pass, visit, fused);
  return std::move(sums_);
}

}  // namespace gmfg::core
