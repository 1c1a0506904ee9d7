#pragma once

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <future>
#include <memory>
#include <mutex>

namespace kiln {

// The cores that this process may use, within any quota of processor time.
std::size_t available_threads();

// Runs `work` in a pool of at most `threads` threads; 0 means every available core.
void with_threads(std::size_t threads, const std::function<void()>& work);

// Calls task(0) ... task(count - 1) on the current pool, and rethrows what a task throws.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

// The threads of the current pool.
std::size_t pool_size();

// Keeps the pool and the tasks beside it from using more cores together than the pool has threads.
class Cores {
 public:
  // Some cores, which are given back when this ends.
  class Lease {
   public:
    Lease() = default;
    Lease(Cores& cores, std::size_t count) : cores_(&cores, GiveBack{count}) {}
    [[nodiscard]] std::size_t count() const { return cores_.get_deleter().count; }

   private:
    struct GiveBack {
      std::size_t count;
      void operator()(Cores* cores) const;
    };
    std::unique_ptr<Cores, GiveBack> cores_{nullptr, GiveBack{0}};
  };

  explicit Cores(std::size_t count) : count_(count), free_(count) {}

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t free() const;
  // Waits until one is free, and takes up to `most`.
  Lease take(std::size_t most);

 private:
  std::size_t count_;
  std::size_t free_;
  mutable std::mutex mutex_;
  std::condition_variable freed_;
};

// A task on a thread of its own, with a pool as large as its lease. The destructor waits for it.
class BackgroundTask {
 public:
  // Throws std::bad_alloc if there is no room for a thread.
  BackgroundTask(Cores::Lease cores, std::function<void()> task);

  [[nodiscard]] bool ends_within(double seconds) const {
    return result_.wait_for(std::chrono::duration<double>(seconds)) == std::future_status::ready;
  }
  // Rethrows what the task threw. Call it at most once.
  void wait() { result_.get(); }

 private:
  std::future<void> result_;
};

}  // namespace kiln
