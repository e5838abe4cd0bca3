// MPI has two binary interfaces, each stable across releases: Open MPI's (libmpi.so.40), and MPICH's
// (libmpi.so.12), which Intel MPI, MVAPICH and Cray share. They differ in their handles and their status.
#include "mpi/transport.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <gmfg/error.hpp>
#include <vector>

#include "support/words.hpp"

namespace gmfg::core {
namespace {

struct OpenMpi {
  using Handle = void*;
  struct Status {
    int source, tag, error, cancelled;
    size_t count;
  };
  static constexpr int any_source = -1;
  static Handle world(void* library) { return dlsym(library, "ompi_mpi_comm_world"); }
  static Handle character(void* library) { return dlsym(library, "ompi_mpi_char"); }
};

struct Mpich {
  using Handle = int;
  struct Status {
    int count_low, count_high, source, tag, error;
  };
  static constexpr int any_source = -2;
  static Handle world(void* /*library*/) { return 0x44000000; }
  static Handle character(void* /*library*/) { return 0x4c000101; }
};

template <class Abi>
class Mpi final : public Transport {
 public:
  explicit Mpi(void* library)
      : library_(library), world_(Abi::world(library)), character_(Abi::character(library)) {
    call("MPI_Init", nullptr, nullptr);
    call("MPI_Comm_rank", world_, &rank_);
    call("MPI_Comm_size", world_, &ranks_);
  }
  ~Mpi() override { call("MPI_Finalize"); }

  void send(int to, const std::string& message) override {
    call("MPI_Send", message.data(), static_cast<int>(message.size()), character_, to, tag, world_);
  }

  int receive(std::string& message) override {
    int arrived = 0, size = 0;
    typename Abi::Status status{};
    call("MPI_Iprobe", Abi::any_source, tag, world_, &arrived, &status);
    if (arrived == 0) return -1;
    call("MPI_Get_count", &status, character_, &size);
    message.resize(static_cast<size_t>(size));
    call("MPI_Recv", message.data(), size, character_, status.source, tag, world_, &status);
    return status.source;
  }

 private:
  static constexpr int tag = 0;

  // MPI ends the job by itself when a call fails.
  template <class... Arguments>
  void call(const char* name, Arguments... arguments) const {
    reinterpret_cast<int (*)(Arguments...)>(dlsym(library_, name))(arguments...);
  }

  void* library_;
  typename Abi::Handle world_, character_;
};

bool is_open_mpi(void* library) { return OpenMpi::world(library) != nullptr; }

// The first library of the launcher's own family, or else the first of the other, which Slurm may serve too.
std::string find_library(const Launch& launch) {
  std::vector<std::string> names{GMFG_FOUND_MPI, "libmpi.so.12", "libmpich.so.12", "libmpi.so.40"};
  if (const char* named = std::getenv("GMFG_MPI_LIBRARY")) names = {named};
  std::erase(names, "");
  std::string other;
  for (const std::string& name : names) {
    void* library = dlopen(name.c_str(), RTLD_NOW);
    if (library == nullptr || dlsym(library, "MPI_Init") == nullptr) continue;
    if (is_open_mpi(library) != launch.by_mpich) return name;
    if (other.empty()) other = name;
  }
  if (!other.empty()) return other;
  throw BadInput("an MPI launcher started this sweep, but no MPI library loads (" + join(names, ", ") +
                 "). Name the launcher's own in GMFG_MPI_LIBRARY");
}

}  // namespace

std::unique_ptr<Transport> Transport::start(const Launch& launch) {
  const std::string name = find_library(launch);
  void* library = dlopen(name.c_str(), RTLD_NOW | RTLD_GLOBAL);  // MPI's own plugins need its symbols
  std::unique_ptr<Transport> transport;
  if (is_open_mpi(library)) {
    transport = std::make_unique<Mpi<OpenMpi>>(library);
  } else {
    transport = std::make_unique<Mpi<Mpich>>(library);
  }
  if (transport->ranks() == 1 && launch.ranks > 1) {
    throw BadInput(
        fmt::format("the launcher started {} ranks, but {} sees each as alone, so each would run the whole "
                    "sweep. Name the launcher's own library in GMFG_MPI_LIBRARY",
                    launch.ranks, name));
  }
  return transport;
}

}  // namespace gmfg::core
