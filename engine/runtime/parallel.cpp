#include "engine/runtime/parallel.hpp"

#include <pthread.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <future>
#include <optional>
#include <utility>
#include <vector>

#include "engine/runtime/cpu_quota.hpp"
#include "engine/runtime/platform.hpp"

namespace kiln {

std::size_t available_threads() {
  static const std::optional<std::size_t> quota = cpu_quota();
  return std::min(allowed_cores(), quota.value_or(SIZE_MAX));
}

namespace {

// TBB's workers do not survive a fork, and it never starts new ones. Nor can the race detector see the
// synchronisation inside a packaged TBB. Both get plain threads, which are started for each loop.
bool uses_plain_threads() {
#ifdef __SANITIZE_THREAD__
  return true;
#else
  static std::atomic<bool> is_forked = false;
  [[maybe_unused]] static const int registered = pthread_atfork(nullptr, nullptr, [] { is_forked = true; });
  return is_forked;
#endif
}

// As with TBB, the size of the pool belongs to the calling thread. 0 stands for every available core.
thread_local std::size_t plain_pool_size = 0;

std::size_t plain_threads() { return plain_pool_size != 0 ? plain_pool_size : available_threads(); }

void with_plain_threads(std::size_t threads, const std::function<void()>& work) {
  struct Restore {
    std::size_t size;
    ~Restore() { plain_pool_size = size; }
  };
  const Restore restore{std::exchange(plain_pool_size, threads)};
  work();
}

// Nested loops run in the thread that they are in.
void plain_parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  const std::size_t threads = std::min(plain_threads(), count);
  const auto share = [&](std::size_t first) {
    with_plain_threads(1, [&] {
      for (std::size_t index = first; index < count; index += threads) task(index);
    });
  };
  std::vector<std::future<void>> others;
  for (std::size_t first = 1; first < threads; ++first)
    others.push_back(std::async(std::launch::async, share, first));
  share(0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace

void with_threads(std::size_t threads, const std::function<void()>& work) {
  if (uses_plain_threads()) return with_plain_threads(threads, work);
  if (threads == 0) threads = available_threads();
  tbb::task_arena(static_cast<int>(std::min(threads, allowed_cores()))).execute(work);
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (count == 1) return task(0);
  if (uses_plain_threads()) return plain_parallel_for(count, task);
  // An isolated context: a throw must not cancel a sibling's inner loop and leave its results half made.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::parallel_for(std::size_t{0}, count, task, tbb::simple_partitioner(), context);
}

struct IsolatedGroup {
  tbb::task_group_context context{tbb::task_group_context::isolated};
  tbb::task_group group{context};
};

struct BackgroundTask::State {
  void join() {
    if (in_pool) in_pool->group.wait();
    if (on_plain_thread.valid()) on_plain_thread.wait();
  }

  std::optional<IsolatedGroup> in_pool;
  std::future<void> on_plain_thread;
  std::exception_ptr thrown;
};

BackgroundTask::BackgroundTask(std::function<void()> task) : state_(std::make_unique<State>()) {
  auto run = [&thrown = state_->thrown, own = std::move(task)] {
    try {
      own();
    } catch (...) {
      thrown = std::current_exception();
    }
  };
  if (!uses_plain_threads()) {
    state_->in_pool.emplace().group.run(std::move(run));
    return;
  }
  const std::size_t threads = plain_threads();
  state_->on_plain_thread = std::async(threads > 1 ? std::launch::async : std::launch::deferred,
                                       [threads, own = std::move(run)] { with_plain_threads(threads, own); });
}

BackgroundTask::~BackgroundTask() { state_->join(); }

void BackgroundTask::wait() {
  state_->join();
  if (state_->thrown) std::rethrow_exception(state_->thrown);
}

}  // namespace kiln
