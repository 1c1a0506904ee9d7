#pragma once

#include <memory>
#include <thread>

#include "engine/exact/mip/mip_solver.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// A run of the outside solver that can be put down and taken up again, as Kiln's own searches can.
//
// The solver has no way to pause, and for long stretches it looks neither at the clock nor for a signal. So
// it gets a thread of its own, which runs only while the caller waits for it. It pauses in the first callback
// after its work is used up, which is the same one in every run. After a stop the caller does not wait for
// that: the thread is left behind, and ends at its next callback or at the time limit.
class MipRun {
 public:
  // There must be a solver; see mip_solver_name.
  MipRun(LinearProgram program, MipSettings settings, const Stop& stop);
  MipRun(const MipRun&) = delete;
  MipRun& operator=(const MipRun&) = delete;
  ~MipRun();

  // Lets it do about so much more work, and returns where it has got to. A stop makes it return at once.
  MipState advance(Work work);
  [[nodiscard]] bool has_ended() const;
  // Tells it of a feasible solution that was found elsewhere.
  void suggest(std::vector<double> solution);

 private:
  class Shared;

  Stop stop_;
  std::shared_ptr<Shared> shared_;
  std::thread thread_;
};

// Whether a thread that was left behind is still in the solver. A process that exits normally waits for
// those, so a program that has written its results may prefer to end without that.
bool is_mip_solver_busy();

}  // namespace kiln
