#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/exact/mip/helper_process.hpp"

namespace kiln {

// Such as "HiGHS 1.16.1". Nothing if Kiln was built without an outside solver, or cannot find it.
const std::optional<std::string>& mip_solver_name();
// Whether its version is one whose branch and cut may prove anything.
bool can_mip_solver_prove();

// The outside solver for linear and mixed-integer programs, as MipRun and solve_by_simplex use it.
//
// It runs in helper processes. For long stretches it looks neither at the clock nor for a signal, and it has
// been known to print and to crash. A process can be killed at any moment, and shares no stream, symbol or
// lock with the program that hosts Kiln. None starts before it is needed, and each serves one caller at a
// time.
//
// Copies share their processes, which end with the last copy. Any thread may use one.
class MipSolver {
 public:
  MipSolver();

  // An idle process, or else a new one. There must be a solver; see mip_solver_name.
  [[nodiscard]] std::unique_ptr<HelperProcess> take_process() const;
  // For a process that has finished its request.
  void hand_back(std::unique_ptr<HelperProcess> process) const;
  void end_idle_processes() const;

  void note_error(const std::string& error) const;
  // A sentence for the user about the first error. Empty if there is none.
  [[nodiscard]] std::string warning() const;
  // Whether the clock has cut one of its runs short; see MipRun.
  void note_overrun() const;
  [[nodiscard]] bool has_overrun() const;

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
};

}  // namespace kiln
