// The assessment of a published policy, put off so that it can share the learner's next backward pass. That
// pass replaces the policy, usually each tile just after it was assessed. Any other tile is copied first, so
// whatever a learner does, the result is that of assessing at once.
#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "passes/finite_sweeps.hpp"

namespace gmfg::core {

class DeferredAssessment {
 public:
  // The population and the neighbourhood that the policy induces must stay as they are until it is finished.
  DeferredAssessment(FiniteSweeps& sweeps, FieldView policy, Induced truth);

  // Call it before a tile of the policy changes, on any thread.
  void keep(const Block& block, int time);
  // Carries out this pass, whose neighbourhood is taken to equal ours, and assesses on the way.
  Assessment finish(Bellman pass, const TileVisitor& visit, FusedWork fused);

 private:
  struct alignas(64) BlockState {
    std::atomic<int> assessed_from{0};  // a time
    std::mutex mutex;
    std::map<int, Numbers> kept;  // by time
  };

  FiniteSweeps& sweeps_;
  FieldView policy_;
  Induced truth_;
  std::vector<BlockState> blocks_;
  Assessment sums_;
};

}  // namespace gmfg::core
