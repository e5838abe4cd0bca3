// A sweep over MPI ranks. Rank 0 hands out cells as ranks come free, and runs cells too.
#pragma once

#include <vector>

#include "mpi/transport.hpp"
#include "sweep/worker_pool.hpp"

namespace gmfg::core {

class Cluster : public WorkerPool {
 public:
  // Null unless an MPI launcher started this process among others.
  static std::unique_ptr<Cluster> join(const std::vector<std::string>& program);
  Cluster(std::unique_ptr<Transport> transport, const std::vector<std::string>& program);
  // On rank 0, dismisses the others.
  ~Cluster() override;

  bool leads() const { return transport_->rank() == 0; }
  // On the other ranks: runs cells until dismissed.
  void serve();

  bool has_room() const override { return !idle_.empty() || own_->has_room(); }
  void start(const Job& job) override;
  std::optional<JobEnd> poll() override;

 private:
  std::unique_ptr<Transport> transport_;
  std::vector<int> idle_;
  std::unique_ptr<WorkerPool> own_;
};

}  // namespace gmfg::core
