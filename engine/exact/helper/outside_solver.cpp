#include "engine/exact/helper/outside_solver.hpp"

#include <atomic>
#include <mutex>
#include <vector>

namespace kiln {

struct OutsideSolver::Shared {
  Shared(const HelperProgram& its_program, const std::optional<std::string>& its_path)
      : program(its_program), path(its_path) {}

  const HelperProgram& program;
  const std::optional<std::string>& path;
  std::mutex mutex;
  std::vector<std::unique_ptr<HelperProcess>> idle;
  std::string error;
  std::atomic<bool> has_overrun = false;
};

OutsideSolver::OutsideSolver(const HelperProgram& program, const std::optional<std::string>& path)
    : shared_(std::make_shared<Shared>(program, path)) {}

std::unique_ptr<HelperProcess> OutsideSolver::take_process() const {
  if (const std::lock_guard lock(shared_->mutex); !shared_->idle.empty()) {
    std::unique_ptr<HelperProcess> process = std::move(shared_->idle.back());
    shared_->idle.pop_back();
    return process;
  }
  return std::make_unique<HelperProcess>(shared_->program, *shared_->path);
}

void OutsideSolver::hand_back(std::unique_ptr<HelperProcess> process) const {
  const std::lock_guard lock(shared_->mutex);
  shared_->idle.push_back(std::move(process));
}

void OutsideSolver::end_idle_processes() const {
  const std::lock_guard lock(shared_->mutex);
  shared_->idle.clear();
}

void OutsideSolver::note_error(const std::string& error) const {
  const std::lock_guard lock(shared_->mutex);
  if (shared_->error.empty()) shared_->error = error;
}

std::string OutsideSolver::warning() const {
  const std::lock_guard lock(shared_->mutex);
  if (shared_->error.empty()) return {};
  return shared_->program.solver + (" has failed: " + shared_->error) +
         "; the other methods went on without it";
}

void OutsideSolver::note_overrun() const { shared_->has_overrun = true; }

bool OutsideSolver::has_overrun() const { return shared_->has_overrun; }

}  // namespace kiln
