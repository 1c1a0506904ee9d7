#pragma once

#include <atomic>

#include "engine/runtime/parallel.hpp"
#include "engine/solver.hpp"
#include "formats/text_input.hpp"

namespace kiln {

// The processes that share a run. This base class is a process on its own.
class Cluster {
 public:
  virtual ~Cluster() = default;

  // Only rank 0 prints.
  [[nodiscard]] virtual std::size_t rank() const { return 0; }
  [[nodiscard]] virtual std::size_t size() const { return 1; }
  // The threads of this process, given those asked for or 0. It may add a remark on that for the user.
  virtual std::size_t threads_for(std::size_t asked, std::vector<std::string>& /*remarks*/) const {
    return asked != 0 ? asked : available_threads();
  }

  // All ranks call these, in the same order.
  virtual TextInput open(const std::string& path) { return TextInput::from_path(path); }
  // Runs the action on rank 0. If it throws InputError, all ranks do.
  virtual void on_root(const std::function<void()>& action) { action(); }
  // Lets the observer exchange news with the other ranks, whose end sets `stop_flag`. Until `finish`, a rank
  // that fails must take the others with it.
  virtual void start(GivenProblem /*problem*/, std::atomic<int>& /*stop_flag*/, Observer& /*observer*/) {}
  // Merges every rank's result into that of rank 0.
  virtual void finish(RunResult& /*outcome*/, std::size_t /*solutions*/) {}
};

}  // namespace kiln
