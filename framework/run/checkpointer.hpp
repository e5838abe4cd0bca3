// Decides when a run is saved. An iteration that is cut short leaves the learner in no state to be saved, so
// beside the checkpoints on the disk it keeps a more recent one in memory.
#pragma once

#include "results/folder.hpp"
#include "run/checkpoint.hpp"

namespace gmfg::core {

class Checkpointer {
 public:
  // Without a folder it does nothing. The folder and the identity must outlive it.
  Checkpointer(const OutputFolder* folder, const Json& identity, double checkpoint_seconds,
               int64_t resumed_iteration)
      : folder_(folder),
        identity_(identity),
        checkpoint_seconds_(checkpoint_seconds),
        iteration_(resumed_iteration) {}

  // Before each iteration.
  void keep(Trainer& trainer);
  void save(Trainer& trainer);
  // After an iteration was cut short: saves the newest whole state, and returns the iterations that it holds.
  int64_t save_kept();

 private:
  const OutputFolder* folder_;
  const Json& identity_;
  double checkpoint_seconds_;
  Stopwatch since_saved_, since_kept_;
  double keep_seconds_ = 0;
  std::string kept_;  // empty if the one on the disk is as new
  int64_t iteration_;
};

}  // namespace gmfg::core
