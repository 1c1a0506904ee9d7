#include "engine/runtime/parallel.hpp"

#include <algorithm>
#include <cstdint>

#include "engine/runtime/cpu_quota.hpp"
#include "engine/runtime/platform.hpp"

#ifdef __SANITIZE_THREAD__
#include <future>
#include <utility>
#include <vector>
#else
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>
#endif

namespace kiln {

std::size_t available_threads() {
  static const std::optional<std::size_t> quota = cpu_quota();
  return std::min(allowed_cores(), quota.value_or(SIZE_MAX));
}

#ifdef __SANITIZE_THREAD__

// The race detector cannot see the synchronisation inside a packaged TBB, so it is given plain threads.
// As with TBB, the size of the pool belongs to the calling thread. Nested loops run in the thread they are
// in.
namespace {
thread_local std::size_t pool_size = available_threads();
}

void with_threads(std::size_t threads, const std::function<void()>& work) {
  struct Restore {
    std::size_t size;
    ~Restore() { pool_size = size; }
  };
  const Restore restore{std::exchange(pool_size, threads != 0 ? threads : available_threads())};
  work();
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  const std::size_t threads = std::min(pool_size, count);
  const auto share = [&](std::size_t first) {
    with_threads(count == 1 ? pool_size : 1, [&] {
      for (std::size_t index = first; index < count; index += threads) task(index);
    });
  };
  std::vector<std::future<void>> others;
  for (std::size_t first = 1; first < threads; ++first)
    others.push_back(std::async(std::launch::async, share, first));
  share(0);
  for (std::future<void>& other : others) other.get();
}

struct BackgroundTask::State {
  std::future<void> result;
};

BackgroundTask::BackgroundTask(std::function<void()> task)
    : state_(new State{std::async(std::launch::async, [own = std::move(task)] { with_threads(1, own); })}) {}

BackgroundTask::~BackgroundTask() = default;

void BackgroundTask::wait() { state_->result.get(); }

#else

void with_threads(std::size_t threads, const std::function<void()>& work) {
  if (threads == 0) threads = available_threads();
  tbb::task_arena(static_cast<int>(std::min(threads, allowed_cores()))).execute(work);
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (count == 1) {
    task(0);
    return;
  }
  // An isolated context: a throw must not cancel a sibling's inner loop and leave its results half made.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::parallel_for(std::size_t{0}, count, task, tbb::simple_partitioner(), context);
}

struct BackgroundTask::State {
  tbb::task_group_context context{tbb::task_group_context::isolated};
  tbb::task_group group{context};
  std::exception_ptr thrown;
};

BackgroundTask::BackgroundTask(std::function<void()> task) : state_(std::make_unique<State>()) {
  state_->group.run([&thrown = state_->thrown, own = std::move(task)] {
    try {
      own();
    } catch (...) {
      thrown = std::current_exception();
    }
  });
}

BackgroundTask::~BackgroundTask() { state_->group.wait(); }

void BackgroundTask::wait() {
  state_->group.wait();
  if (state_->thrown) std::rethrow_exception(state_->thrown);
}

#endif

}  // namespace kiln
