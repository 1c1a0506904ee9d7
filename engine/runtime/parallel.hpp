#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace kiln {

// The cores that this process may use, within any quota of processor time.
std::size_t available_threads();

// Runs `work` in a pool of at most `threads` threads; 0 means every available core.
void with_threads(std::size_t threads, const std::function<void()>& work);

// Calls task(0) ... task(count - 1) on the current pool, and rethrows what a task throws.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

// A task that takes one thread of the current pool, while the caller goes on with the others. If no thread is
// free, the caller runs it when it waits for it.
class BackgroundTask {
 public:
  explicit BackgroundTask(std::function<void()> task);
  BackgroundTask(const BackgroundTask&) = delete;
  BackgroundTask& operator=(const BackgroundTask&) = delete;
  // Waits too, and drops what the task threw.
  ~BackgroundTask();

  // Rethrows what the task threw. Call it at most once.
  void wait();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kiln
