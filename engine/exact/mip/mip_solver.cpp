#include "engine/exact/mip/mip_solver.hpp"

#include <atomic>
#include <mutex>
#include <vector>

namespace kiln {
namespace {

// This and the name are never destroyed, since a thread of the host may still be solving as its process
// exits.
const std::optional<std::string>& helper_program() {
  static const auto* const program = new std::optional(HelperProcess::find_program());
  return *program;
}

}  // namespace

const std::optional<std::string>& mip_solver_name() {
  constexpr std::string_view kVersion = KILN_HIGHS_VERSION;
  static const auto* const name = new std::optional(
      !kVersion.empty() && helper_program() ? std::optional("HiGHS " + std::string(kVersion)) : std::nullopt);
  return *name;
}

bool can_mip_solver_prove() { return KILN_HIGHS_PROVES != 0; }

struct MipSolver::Shared {
  std::mutex mutex;
  std::vector<std::unique_ptr<HelperProcess>> idle;
  std::string error;
  std::atomic<bool> has_overrun = false;
};

MipSolver::MipSolver() : shared_(std::make_shared<Shared>()) {}

std::unique_ptr<HelperProcess> MipSolver::take_process() const {
  if (const std::lock_guard lock(shared_->mutex); !shared_->idle.empty()) {
    std::unique_ptr<HelperProcess> process = std::move(shared_->idle.back());
    shared_->idle.pop_back();
    return process;
  }
  return std::make_unique<HelperProcess>(*helper_program());
}

void MipSolver::hand_back(std::unique_ptr<HelperProcess> process) const {
  const std::lock_guard lock(shared_->mutex);
  shared_->idle.push_back(std::move(process));
}

void MipSolver::end_idle_processes() const {
  const std::lock_guard lock(shared_->mutex);
  shared_->idle.clear();
}

void MipSolver::note_error(const std::string& error) const {
  const std::lock_guard lock(shared_->mutex);
  if (shared_->error.empty()) shared_->error = error;
}

std::string MipSolver::warning() const {
  const std::lock_guard lock(shared_->mutex);
  if (shared_->error.empty()) return {};
  return "HiGHS has failed: " + shared_->error + "; the other methods went on without it";
}

void MipSolver::note_overrun() const { shared_->has_overrun = true; }

bool MipSolver::has_overrun() const { return shared_->has_overrun; }

}  // namespace kiln
