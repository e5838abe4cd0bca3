// Messages between MPI ranks. They live in a module of their own, so that nothing else needs MPI.
#pragma once

#include <string>

namespace gmfg::core {

struct Transport {
  void (*start)(int* rank, int* ranks);
  void (*send)(int to, const std::string& message);
  // Does not wait. Returns the sender, or -1 if nothing has come.
  int (*receive)(std::string& message);
  void (*finish)();
};

}  // namespace gmfg::core

extern "C" const gmfg::core::Transport* gmfg_transport();
