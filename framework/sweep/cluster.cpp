#include "sweep/cluster.hpp"

#include <dlfcn.h>

#include <gmfg/error.hpp>

#include "support/json.hpp"

namespace gmfg::core {
namespace {

// MessagePack, because a path need not be UTF-8.
std::string packed(const Json& value) {
  std::string bytes;
  Json::to_msgpack(value, bytes);
  return bytes;
}

// The module is not linked to MPI, so that a package need not depend on it. MPI must also be loaded
// globally, for the sake of its own plugins.
const Transport& load_transport() {
  const fs::path module = library_folder() / "gmfg" / "mpi.so";
  if (!fs::exists(module))
    throw BadInput(
        "an MPI launcher started this sweep, but this gmfg was built without MPI. Install libopenmpi-dev and "
        "build again");
  const bool has_mpi =
      dlopen(GMFG_MPI_LIBRARY, RTLD_NOW | RTLD_GLOBAL) != nullptr ||
      dlopen(fs::path(GMFG_MPI_LIBRARY).filename().c_str(), RTLD_NOW | RTLD_GLOBAL) != nullptr;
  void* library = has_mpi ? dlopen(module.c_str(), RTLD_NOW) : nullptr;
  void* entry = library != nullptr ? dlsym(library, "gmfg_transport") : nullptr;
  if (entry == nullptr) throw BadInput(std::string("cannot load MPI: ") + dlerror());
  return *reinterpret_cast<decltype(&gmfg_transport)>(entry)();
}

}  // namespace

std::unique_ptr<Cluster> Cluster::join() {
  const char* size = std::getenv("OMPI_COMM_WORLD_SIZE");
  const bool launched = size != nullptr ? std::string_view(size) != "1" : std::getenv("PMIX_RANK") != nullptr;
  return launched ? std::make_unique<Cluster>(load_transport()) : nullptr;
}

Cluster::Cluster(const Transport& transport) : transport_(transport) {
  transport.start(&rank_, &ranks_);
  for (int rank = ranks_ - 1; leads() && rank > 0; --rank) idle_.push_back(rank);
}

Cluster::~Cluster() {
  for (int rank = 1; leads() && rank < ranks_; ++rank) transport_.send(rank, "");
  transport_.finish();
}

void Cluster::serve() {
  for (std::string message;; pause_briefly()) {
    if (const auto end = own_->poll()) transport_.send(0, packed({end->index, end->error}));
    if (transport_.receive(message) < 0) continue;
    if (message.empty()) return;
    const Json job = Json::from_msgpack(message);
    own_->start({job[0], job[1], job[2], job[3], job[4]});
  }
}

void Cluster::start(const Job& job) {
  if (idle_.empty()) return own_->start(job);
  transport_.send(idle_.back(), packed({job.index, job.folder, job.configuration, job.threads, job.force}));
  idle_.pop_back();
}

std::optional<JobEnd> Cluster::poll() {
  std::string message;
  const int sender = transport_.receive(message);
  if (sender < 0) return own_->poll();
  idle_.push_back(sender);
  const Json end = Json::from_msgpack(message);
  return JobEnd{end[0], end[1]};
}

}  // namespace gmfg::core
