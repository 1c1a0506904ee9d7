#include "engine/exact/mip/mip_run.hpp"

#include <unistd.h>

#include <condition_variable>
#include <mutex>
#include <system_error>
#include <utility>

namespace kiln {
namespace {

// How often a caller that waits for the solver looks for a stop.
constexpr std::chrono::milliseconds kStopPollInterval(2);

// Counts the threads in the solver, so that the process does not destroy the solver's static data under them.
// It is made after the solver is loaded, and so is destroyed before that data is.
class SolverThreads {
 public:
  static std::atomic<int>& count() {
    static SolverThreads threads;
    return threads.count_;
  }

  // A forked child has the count, but not the threads.
  ~SolverThreads() {
    while (count_ > 0 && getpid() == process_) std::this_thread::sleep_for(kStopPollInterval);
  }

  static inline std::atomic<bool> has_begun = false;

 private:
  std::atomic<int> count_ = 0;
  pid_t process_ = getpid();
};

}  // namespace

// What the caller and the solver's thread share. Either may be the last to let go of it.
class MipRun::Shared final : public MipListener {
 public:
  Shared(LinearProgram program, MipSettings settings)
      : program_(std::move(program)), settings_(std::move(settings)) {}

  void solve(double seconds) {
    MipState last;
    bool is_out_of_memory = false;
    try {
      last = solve_mip(program_, settings_, seconds, *this);
    } catch (const std::bad_alloc&) {
      is_out_of_memory = true;
    } catch (const std::exception&) {
      // A solver that fails has shown nothing, and the other searches go on.
    }
    const std::lock_guard lock(mutex);
    last.work = std::max(last.work, state.work);
    if (!last.is_solved) last.bound = state.bound;
    if (last.solution.empty()) last.solution = std::move(state.solution);
    state = std::move(last);
    ran_out_of_memory = is_out_of_memory;
    has_ended = true;
    changed.notify_all();
  }

  bool on_progress(Work work, double bound) override {
    std::unique_lock lock(mutex);
    state.work = work;
    state.bound = bound;
    if (work >= allowed && !is_cancelled) {
      is_paused = true;
      changed.notify_all();
      changed.wait(lock, [&] { return !is_paused || is_cancelled; });
    }
    return !is_cancelled;
  }

  void on_solution(std::vector<double> solution) override {
    const std::lock_guard lock(mutex);
    state.solution = std::move(solution);
  }

  std::vector<double> take_suggestion() override {
    const std::lock_guard lock(mutex);
    return std::exchange(suggestion, {});
  }

  std::mutex mutex;  // For all of these.
  std::condition_variable changed;
  MipState state;
  std::vector<double> suggestion;
  Work allowed = 0;
  bool is_paused = false;
  bool is_cancelled = false;
  bool has_ended = false;
  bool ran_out_of_memory = false;

 private:
  const LinearProgram program_;
  const MipSettings settings_;
};

MipRun::MipRun(LinearProgram program, MipSettings settings, const Stop& stop)
    : stop_(stop), shared_(std::make_shared<Shared>(std::move(program), std::move(settings))) {}

MipRun::~MipRun() {
  if (!thread_.joinable()) return;
  std::unique_lock lock(shared_->mutex);
  shared_->is_cancelled = true;
  shared_->changed.notify_all();
  const auto has_ended = [&] { return shared_->has_ended; };
  while (!shared_->changed.wait_for(lock, kStopPollInterval, has_ended)) {
    if (!stop_.requested()) continue;
    thread_.detach();
    return;
  }
  lock.unlock();
  thread_.join();
}

MipState MipRun::advance(Work work) {
  std::unique_lock lock(shared_->mutex);
  if (stop_.requested()) return shared_->state;
  shared_->allowed = shared_->state.work + work;
  shared_->is_paused = false;
  shared_->changed.notify_all();
  if (!thread_.joinable()) {
    SolverThreads::has_begun = true;
    ++SolverThreads::count();
    try {
      thread_ = std::thread([shared = shared_, seconds = std::max(stop_.seconds_left(), 0.0)] {
        shared->solve(seconds);
        --SolverThreads::count();
      });
    } catch (const std::system_error&) {
      // There is no memory for its stack.
      --SolverThreads::count();
      throw std::bad_alloc();
    }
  }
  const auto is_waiting = [&] { return shared_->is_paused || shared_->has_ended; };
  while (!shared_->changed.wait_for(lock, kStopPollInterval, is_waiting) && !stop_.requested()) continue;
  if (shared_->ran_out_of_memory) throw std::bad_alloc();
  return shared_->state;
}

bool MipRun::has_ended() const {
  const std::lock_guard lock(shared_->mutex);
  return shared_->has_ended;
}

void MipRun::suggest(std::vector<double> solution) {
  const std::lock_guard lock(shared_->mutex);
  shared_->suggestion = std::move(solution);
}

bool is_mip_solver_busy() { return SolverThreads::has_begun && SolverThreads::count() > 0; }

}  // namespace kiln
