#include "engine/model/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <thread>

#ifdef __SANITIZE_THREAD__
#include <future>
#include <vector>
#else
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#endif

namespace kiln {

std::size_t available_threads() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1U, std::thread::hardware_concurrency());
}

#ifdef __SANITIZE_THREAD__

// The race detector cannot see the synchronisation inside a packaged TBB, so it is given plain threads.
void with_threads(std::size_t /*threads*/, const std::function<void()>& work) { work(); }

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  const auto every_other = [&](std::size_t first) {
    for (std::size_t index = first; index < count; index += 2) task(index);
  };
  auto odd = std::async(std::launch::async, every_other, 1);
  every_other(0);
  odd.get();
}

#else

void with_threads(std::size_t threads, const std::function<void()>& work) {
  if (threads == 0) threads = available_threads();
  tbb::task_arena(static_cast<int>(std::min(threads, available_threads()))).execute(work);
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

#endif

}  // namespace kiln
