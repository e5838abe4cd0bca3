// The checkpoint file, as docs/results.md describes it.
#pragma once

#include "run/trainer.hpp"

namespace gmfg::core {

using Content = std::function<void(const Sink&)>;

// All but the checksum, which a copy in memory can do without. `identity` is from identity_of().
void write_checkpoint(const Json& identity, Trainer& trainer, const Sink& write);
void write_with_checksum(const Content& content, const Sink& write);
// Stores what `content` writes, and keeps the one before as checkpoint.previous.
void save_checkpoint(const fs::path& folder, const Content& content);

class Checkpoint {
 public:
  // The newest in a folder, or null if there is none. Throws BadInput if it is damaged.
  static std::unique_ptr<Checkpoint> open(const fs::path& folder);
  // The bytes must outlive it.
  Checkpoint(std::string_view bytes, std::string name);

  const Json& identity() const { return identity_; }
  const Progress& progress() const { return progress_; }
  const Inherited& inherited() const { return inherited_; }
  // False if the learner has changed the shape of its state, and so starts again from the stored answer.
  bool restore(Trainer& trainer) const;

 private:
  void read_header(const Json& header, std::string_view& rest);
  // Moves `count` bytes from the front of `rest`.
  void take(std::string_view& rest, void* out, size_t count) const;
  [[noreturn]] void damaged(const std::string& cause) const;

  std::unique_ptr<MappedFile> file_;
  std::string name_;
  Json identity_;
  Progress progress_;
  Inherited inherited_;
  uint32_t state_version_ = 0;
  size_t slots_ = 0;  // of a policy with points
  std::string_view state_;
};

}  // namespace gmfg::core
