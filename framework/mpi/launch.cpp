#include "mpi/launch.hpp"

#include <charconv>
#include <cstdlib>
#include <cstring>

namespace gmfg::core {
namespace {

std::optional<int> variable(const char* name) {
  const char* text = std::getenv(name);
  if (text == nullptr) return {};
  int number = 0;
  std::from_chars(text, text + std::strlen(text), number);
  return number;
}

// The innermost launcher comes first, for mpirun may itself run inside a Slurm job.
std::optional<Launch> any_launch() {
  if (const auto ranks = variable("OMPI_COMM_WORLD_SIZE")) return Launch{*ranks, false};
  if (const auto ranks = variable("PMI_SIZE")) return Launch{*ranks, true};
  const auto rank = variable("PMIX_RANK");
  if (!rank) return {};
  // PMIx has no variable for the number of ranks, and Slurm sets the rank for a lone task too.
  for (const char* name : {"SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"}) {
    if (const auto tasks = variable(name); tasks && *tasks > *rank) return Launch{*tasks, false};
  }
  if (*rank == 0 && std::getenv("PMIX_NAMESPACE") == nullptr) return {};
  return Launch{0, false};
}

}  // namespace

std::optional<Launch> detect_launch() {
  const auto launch = any_launch();
  return launch && launch->ranks != 1 ? launch : std::nullopt;
}

}  // namespace gmfg::core
