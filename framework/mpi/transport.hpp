// Messages between MPI ranks. The library is loaded at run time, so one build serves under any launcher, and
// nothing else needs MPI.
#pragma once

#include <memory>
#include <string>

#include "mpi/launch.hpp"

namespace gmfg::core {

// MPI runs for as long as this lives.
class Transport {
 public:
  // Throws BadInput if there is no library that fits the launcher.
  static std::unique_ptr<Transport> start(const Launch& launch);
  virtual ~Transport() = default;

  int rank() const { return rank_; }
  int ranks() const { return ranks_; }
  virtual void send(int to, const std::string& message) = 0;
  // Does not wait. Returns the sender, or -1 if nothing has come.
  virtual int receive(std::string& message) = 0;

 protected:
  int rank_ = 0, ranks_ = 1;
};

}  // namespace gmfg::core
