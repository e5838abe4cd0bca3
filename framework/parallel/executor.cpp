#include "parallel/executor.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <cmath>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "support/console.hpp"
#include "support/memory.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace gmfg::core {

#if defined(__x86_64__)
FlushSubnormals::FlushSubnormals(bool flushes) : saved_(_mm_getcsr()) {
  _mm_setcsr(flushes ? saved_ | 0x8040U : saved_ & ~0x8040U);
}
FlushSubnormals::~FlushSubnormals() { _mm_setcsr(saved_); }
#else
FlushSubnormals::FlushSubnormals(bool /*flushes*/) {}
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

Executor::Executor(int threads, bool eager) : workers_(threads), eager_(eager) {
  if (workers_ == 1) return;
  pool_ = std::make_unique<Pool>(threads);
  if (std::isfinite(address_space_limit())) start_threads();
}

Executor::~Executor() = default;

// TBB starts its threads when it first needs them, and by then the arrays may have taken the room of their
// stacks. Each worker holds its thread until all have one.
void Executor::start_threads() const {
  constexpr double patience_seconds = 1;
  std::atomic<size_t> arrived{0};
  const Stopwatch clock;
  on_all_workers([&](size_t /*worker*/) {
    for (++arrived; arrived < workers_ && clock.seconds() < patience_seconds;) std::this_thread::yield();
  });
}

// Each step is cut into shares. A thread takes its own, and then any that nobody has begun, so it never waits
// for a thread that has not arrived. Whoever ends a step's last share opens the next step.
void Executor::in_lockstep(int steps, size_t count, const std::function<void(size_t, int, size_t)>& body,
                           const std::function<void(int)>& between) const {
  struct alignas(64) Share {
    std::atomic<int> next_step{0};
    std::exception_ptr failure;
  };
  std::vector<Share> shares(std::min(workers_, count));
  alignas(64) std::atomic<int> open_step{0};
  alignas(64) std::atomic<size_t> ended{0};
  const auto attempt = [](Share& share, const auto& work) {
    try {
      work();
    } catch (...) {
      share.failure = std::current_exception();
    }
  };
  const auto failed = [&] {
    return std::ranges::find_if(shares, [](const Share& share) { return share.failure != nullptr; });
  };

  on_all_workers([&](size_t worker) {
    for (int step = 0; (step = open_step.load()) < steps;) {
      for (size_t turn = 0; turn < shares.size(); ++turn) {
        const size_t which = (worker + turn) % shares.size();
        if (int expected = step; shares[which].next_step.load() != step ||
                                 !shares[which].next_step.compare_exchange_strong(expected, step + 1))
          continue;
        attempt(shares[which], [&] {
          Cancellation::poll();
          for (size_t index = count * which / shares.size(); index < count * (which + 1) / shares.size();
               ++index)
            body(worker, step, index);
        });
        if (++ended % shares.size() != 0) continue;
        if (failed() == shares.end()) attempt(shares[0], [&] { between(step); });
        open_step = failed() == shares.end() ? step + 1 : steps;
      }
      for (int spins = 0; open_step.load() == step; ++spins) {
        if (spins > 20'000) std::this_thread::yield();
      }
    }
  });
  if (failed() != shares.end()) std::rethrow_exception(failed()->failure);
}

// Each worker starts on its own stretch of the indices, which keeps a block in one core's cache from pass
// to pass, and then helps with the others.
void Executor::spread(size_t count, double cost, const void* body, Task task) const {
  struct alignas(64) Stretch {
    std::atomic<size_t> taken{0};
  };
  std::vector<Stretch> stretches(workers_);
  const auto grain = eager_ ? 1 : static_cast<size_t>(least_parallel_cost / 2 / std::max(cost, 1.0)) + 1;
  std::mutex mutex;
  size_t failed_index = count;
  std::exception_ptr failure;
  const auto run = [&](size_t worker, size_t index, size_t end) {
    try {
      for (; index < end; ++index) task(body, worker, index);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (index < failed_index) failure = std::current_exception();
      failed_index = std::min(failed_index, index);
    }
  };
  on_all_workers([&](size_t worker) {
    for (size_t turn = 0; turn < workers_; ++turn) {
      const size_t which = (worker + turn) % workers_, first = count * which / workers_,
                   end = count * (which + 1) / workers_;
      for (size_t next = 0; (next = first + stretches[which].taken.fetch_add(grain)) < end;)
        run(worker, next, std::min(next + grain, end));
    }
  });
  if (failure) std::rethrow_exception(failure);
}

void Executor::on_all_workers(const std::function<void(size_t)>& work) const {
  const auto flushed = [&, cancellation = Cancellation::current(),
                        console = &Console::current()](size_t worker) {
    const FlushSubnormals flushing;
    const Cancellation::Scope scope(cancellation);
    const Console::Scope told(console);
    work(worker);
  };
#if defined(__SANITIZE_THREAD__)
  // ThreadSanitizer cannot see TBB's synchronisation, so it gets plain threads.
  std::vector<std::jthread> threads;
  for (size_t worker = 0; worker < workers_; ++worker) threads.emplace_back(flushed, worker);
#else
  pool_->arena.execute([&] {
    tbb::parallel_for(
        size_t{0}, workers_,
        [&](size_t /*task*/) { flushed(static_cast<size_t>(tbb::this_task_arena::current_thread_index())); },
        tbb::static_partitioner());
  });
#endif
}

}  // namespace gmfg::core
