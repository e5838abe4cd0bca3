#include "engine/executor.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace gmfg::core {

#if defined(__x86_64__)
FlushSubnormals::FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | 0x8040U); }
FlushSubnormals::~FlushSubnormals() { _mm_setcsr(saved_); }
#else
FlushSubnormals::FlushSubnormals() = default;
FlushSubnormals::~FlushSubnormals() = default;
#endif

struct Executor::Pool {
  explicit Pool(int threads) : arena(threads) {
    if (threads > tbb::info::default_concurrency())
      beyond_cores.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }

  std::optional<tbb::global_control> beyond_cores;
  tbb::task_arena arena;
};

Executor::Executor(int threads, bool eager)
    : workers_(threads > 0 ? threads : tbb::info::default_concurrency()), eager_(eager) {
  if (workers_ > 1) pool_ = std::make_unique<Pool>(static_cast<int>(workers_));
}

Executor::~Executor() = default;

void Executor::spread(size_t count, [[maybe_unused]] double cost, const void* body, Task task) const {
  std::mutex mutex;
  size_t failed_index = count;
  std::exception_ptr failure;
  const auto run = [&](size_t worker, size_t first, size_t end) {
    const FlushSubnormals flushing;
    size_t index = first;
    try {
      for (; index < end; ++index) task(body, worker, index);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (index < failed_index) failure = std::current_exception();
      failed_index = std::min(failed_index, index);
    }
  };

#if defined(__SANITIZE_THREAD__)
  // ThreadSanitizer cannot see TBB's synchronisation, so it gets plain threads.
  std::vector<std::jthread> threads;
  for (size_t worker = 0; worker < workers_; ++worker)
    threads.emplace_back(run, worker, count * worker / workers_, count * (worker + 1) / workers_);
  threads.clear();
#else
  const auto grain = eager_ ? 1 : static_cast<size_t>(least_parallel_cost / 2 / std::max(cost, 1.0)) + 1;
  pool_->arena.execute([&] {
    tbb::parallel_for(
        tbb::blocked_range<size_t>(0, count, grain), [&](const tbb::blocked_range<size_t>& range) {
          run(static_cast<size_t>(tbb::this_task_arena::current_thread_index()), range.begin(), range.end());
        });
  });
#endif
  if (failure) std::rethrow_exception(failure);
}

}  // namespace gmfg::core
