#include "transport.hpp"

#include <mpi.h>

namespace {

void start(int* rank, int* ranks) {
  MPI_Init(nullptr, nullptr);
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, ranks);
}

void send(int to, const std::string& message) {
  MPI_Send(message.data(), static_cast<int>(message.size()), MPI_CHAR, to, 0, MPI_COMM_WORLD);
}

int receive(std::string& message) {
  int arrived = 0, size = 0;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
  if (arrived == 0) return -1;
  MPI_Get_count(&status, MPI_CHAR, &size);
  message.resize(static_cast<size_t>(size));
  MPI_Recv(message.data(), size, MPI_CHAR, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return status.MPI_SOURCE;
}

}  // namespace

const gmfg::core::Transport* gmfg_transport() {
  static const gmfg::core::Transport transport{start, send, receive, [] { MPI_Finalize(); }};
  return &transport;
}
