// What the host lends to a plugin: its functions, and the files that its parameters name.
#pragma once

#include <gmfg/abi.h>
#include "support/input_file.hpp"

namespace gmfg::core {

class HostTable {
 public:
  HostTable();
  HostTable(const HostTable&) = delete;
  HostTable& operator=(const HostTable&) = delete;
  ~HostTable();

  const gmfg_host* abi() const { return &abi_; }
  // The path by which the plugin knows this file. One that may open the path itself gets a file in memory,
  // unless the content is on the disk.
  const char* lend(const std::shared_ptr<const InputFile>& file, bool may_open);
  // One that was lent, or else any on the disk.
  std::shared_ptr<const InputFile> file_at(const char* path) const;

 private:
  gmfg_host abi_;
  InputFiles lent_;
  std::vector<int> descriptors_;
};

}  // namespace gmfg::core
