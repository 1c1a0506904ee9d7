#pragma once

#include <memory>

#include "engine/exact/helper/helper_process.hpp"

namespace kiln {

// A solver that is not Kiln's own. It runs in helper processes. For long stretches such a solver looks
// neither at the clock nor for a signal, and it may print or crash. A process can be killed at any moment,
// and shares no stream, symbol or lock with the program that hosts Kiln. None starts before it is needed, and
// each serves one caller at a time.
//
// Copies share their processes, which end with the last copy. Any thread may use one.
class OutsideSolver {
 public:
  // Both must outlive this. The path is what HelperProcess::find gave.
  OutsideSolver(const HelperProgram& program, const std::optional<std::string>& path);

  // An idle process, or else a new one. There must be a path.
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
