// Keeps a second process out of a result folder, also on a file system whose locks fail.
#pragma once

#include "support/files.hpp"

namespace gmfg::core {

// The kernel's lock goes with its process, however that ends, but network file systems may not offer one. So
// the holder also leaves a note of who it is, which only one process can create. A note that outlives its
// process is removed by the next one, if that can be sure.
class FolderLock {
 public:
  static constexpr const char* file_name = ".gmfg.lock";

  // Throws BadInput if the folder is in use.
  explicit FolderLock(fs::path folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  void take_kernel_lock();
  void leave_note();
  bool is_stale(const std::string& note) const;
  [[noreturn]] void fail_in_use(const std::string& detail = "") const;

  fs::path folder_;
  int descriptor_ = -1;
  bool locked_ = false;  // by the kernel
};

}  // namespace gmfg::core
