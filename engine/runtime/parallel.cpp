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

std::size_t pool_size() {
  return uses_plain_threads() ? plain_threads() : tbb::this_task_arena::max_concurrency();
}

void Cores::Lease::GiveBack::operator()(Cores* cores) const {
  const std::lock_guard lock(cores->mutex_);
  cores->free_ += count;
  cores->freed_.notify_all();
}

std::size_t Cores::free() const {
  const std::lock_guard lock(mutex_);
  return free_;
}

Cores::Lease Cores::take(std::size_t most) {
  std::unique_lock lock(mutex_);
  freed_.wait(lock, [&] { return free_ > 0; });
  const std::size_t taken = std::min(most, free_);
  free_ -= taken;
  return {*this, taken};
}

BackgroundTask::BackgroundTask(Cores::Lease cores, std::function<void()> task) try
    : result_(std::async(std::launch::async, [cores = std::move(cores), task = std::move(task)]() mutable {
        const Cores::Lease held = std::move(cores);
        with_threads(held.count(), task);
      })) {
} catch (const std::system_error&) {
  throw std::bad_alloc();
}

}  // namespace kiln
