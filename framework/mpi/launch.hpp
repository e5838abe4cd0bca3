// What an MPI launcher tells its ranks through the environment.
#pragma once

#include <optional>

namespace gmfg::core {

struct Launch {
  int ranks;      // 0 if the launcher does not say
  bool by_mpich;  // through PMI, as MPICH, Intel MPI and `srun --mpi=pmi2` do; otherwise through PMIx
};

// Empty unless this process may be one of several ranks.
std::optional<Launch> detect_launch();

}  // namespace gmfg::core
