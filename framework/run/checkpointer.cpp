#include "run/checkpointer.hpp"

namespace gmfg::core {
namespace {

constexpr double least_keep_seconds = 1, work_for_each_keep = 50;  // so keeping takes at most 2% of the time
constexpr double largest_kept_policy = 64e6;  // bytes; a learner's state is a few times that

}  // namespace

void Checkpointer::keep(Trainer& trainer) {
  if (folder_ == nullptr) return;
  if (since_saved_.seconds() >= checkpoint_seconds_) return save(trainer);
  if (since_kept_.seconds() < keep_seconds_ || trainer.answer().policy.layout().bytes() > largest_kept_policy)
    return;
  const Stopwatch cost;
  kept_.clear();
  kept_.reserve(2 * sizeof(double) * trainer.answer().policy.size());  // only what is written takes memory
  write_checkpoint(identity_, trainer, [&](std::string_view piece) { kept_ += piece; });
  iteration_ = trainer.progress().iteration;
  keep_seconds_ = std::max(least_keep_seconds, work_for_each_keep * cost.seconds());
  since_kept_ = {};
}

void Checkpointer::save(Trainer& trainer) {
  if (folder_ == nullptr) return;
  save_checkpoint(folder_->path(), [&](const Sink& write) { write_checkpoint(identity_, trainer, write); });
  kept_.clear();
  iteration_ = trainer.progress().iteration;
  since_saved_ = since_kept_ = {};
}

int64_t Checkpointer::save_kept() {
  if (!kept_.empty()) save_checkpoint(folder_->path(), [&](const Sink& write) { write(kept_); });
  return iteration_;
}

}  // namespace gmfg::core
