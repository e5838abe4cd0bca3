#include "support/threads.hpp"

#include <fmt/core.h>
#include <malloc.h>
#include <pthread.h>
#include <tbb/global_control.h>
#include <tbb/info.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/control_groups.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

constexpr double share_for_stacks = 0.25;  // of a limited address space

// Starts up to this many threads at once, and ends them again.
int try_threads(int count, size_t stack_bytes) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  const auto wait_at = [](void* gate) -> void* {
    const std::lock_guard passing(*static_cast<std::mutex*>(gate));
    return nullptr;
  };
  std::vector<pthread_t> threads(count);
  std::mutex gate;
  int started = 0;
  {
    const std::lock_guard closed(gate);
    while (started < count && pthread_create(&threads[started], &attributes, wait_at, &gate) == 0) ++started;
  }
  for (int i = 0; i < started; ++i) pthread_join(threads[i], nullptr);
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace

int available_cores() {
  return static_cast<int>(std::min<double>(tbb::info::default_concurrency(), std::ceil(container_cores())));
}

int usable_threads(int asked, Console& console) {
  const int wanted = asked > 0 ? asked : available_cores();
  if (wanted == 1) return 1;
  const size_t stack_bytes = tbb::global_control::active_value(tbb::global_control::thread_stack_size);
  const double space = address_space_limit();
#ifdef M_ARENA_MAX
  if (std::isfinite(space)) mallopt(M_ARENA_MAX, 1);  // or each thread reserves 64 MB for a heap of its own
#endif
  const auto fitting =
      static_cast<int>(std::min(wanted - 1.0, share_for_stacks * space / static_cast<double>(stack_bytes)));
  // The kernel may still count a thread that has just ended, so at its limit keep well below.
  const int started = try_threads(fitting, stack_bytes),
            usable = 1 + (started < fitting ? started / 2 : started);
  if (usable < wanted) {
    console.warn(
        fmt::format("the limits on memory or processes allow {} of {} threads; the results are the same",
                    usable, wanted));
  }
  return usable;
}

}  // namespace gmfg::core
