#include "support/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace gmfg::core {
namespace {

std::atomic<int64_t> first_millisecond{-1};

int64_t millisecond_now() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
}

// One keystroke can arrive twice, from the terminal and from a parent, hence the pause.
void on_signal(int number) {
  const int64_t millisecond = millisecond_now();
  int64_t first = -1;
  if (!first_millisecond.compare_exchange_strong(first, millisecond) && number == SIGINT &&
      millisecond - first > 1000)
    _exit(130);
}

}  // namespace

void catch_interrupts() {
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGPIPE, SIG_IGN);  // a reader that has gone must not cost the results
}

bool signal_came() { return first_millisecond.load(std::memory_order_relaxed) >= 0; }

}  // namespace gmfg::core
