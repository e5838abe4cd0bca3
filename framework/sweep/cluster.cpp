#include "sweep/cluster.hpp"

#include "support/json.hpp"

namespace gmfg::core {
namespace {

// MessagePack, because a path need not be UTF-8.
std::string packed(const Json& value) {
  std::string bytes;
  Json::to_msgpack(value, bytes);
  return bytes;
}

}  // namespace

std::unique_ptr<Cluster> Cluster::join(const std::vector<std::string>& program) {
  const auto launch = detect_launch();
  auto transport = launch ? Transport::start(*launch) : nullptr;
  return transport && transport->ranks() > 1 ? std::make_unique<Cluster>(std::move(transport), program)
                                             : nullptr;
}

Cluster::Cluster(std::unique_ptr<Transport> transport, const std::vector<std::string>& program)
    : transport_(std::move(transport)), own_(pool_of_processes(1, program)) {
  for (int rank = transport_->ranks() - 1; leads() && rank > 0; --rank) idle_.push_back(rank);
}

Cluster::~Cluster() {
  for (int rank = 1; leads() && rank < transport_->ranks(); ++rank) transport_->send(rank, "");
}

void Cluster::serve() {
  for (std::string message;; pause_briefly()) {
    if (const auto end = own_->poll()) transport_->send(0, packed({end->index, end->error}));
    if (transport_->receive(message) < 0) continue;
    if (message.empty()) return;
    const Json job = Json::from_msgpack(message);
    own_->start({job[0], job[1], job[2], job[3], job[4]});
  }
}

void Cluster::start(const Job& job) {
  if (idle_.empty()) return own_->start(job);
  transport_->send(idle_.back(), packed({job.index, job.folder, job.configuration, job.threads, job.force}));
  idle_.pop_back();
}

std::optional<JobEnd> Cluster::poll() {
  std::string message;
  const int sender = transport_->receive(message);
  if (sender < 0) return own_->poll();
  idle_.push_back(sender);
  const Json end = Json::from_msgpack(message);
  return JobEnd{end[0], end[1]};
}

}  // namespace gmfg::core
