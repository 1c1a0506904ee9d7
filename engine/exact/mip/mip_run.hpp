#pragma once

#include "engine/exact/mip/messages.hpp"
#include "engine/exact/mip/mip_solver.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// A run of the outside solver that can be put down and taken up again, as Kiln's own searches can.
//
// Its process works only while the caller waits for it. It pauses in the solver's first callback after its
// work is used up, which is the same one in every run. A stop does not wait for that, but kills the process.
//
// Callbacks can be seconds apart. So under a time limit, a solver that takes far longer than its work
// suggests is suspended where it is, and is charged for its seconds.
class MipRun {
 public:
  // There must be a solver; see mip_solver_name.
  MipRun(MipSolver solver, LinearProgram program, MipSettings settings, const Stop& stop);
  MipRun(const MipRun&) = delete;
  MipRun& operator=(const MipRun&) = delete;
  ~MipRun();

  // Lets it do about this much more work, and returns where it has got to. A stop ends the run at once.
  MipState advance(Work work);
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  // Tells it of a feasible solution that was found elsewhere.
  void suggest(std::vector<double> solution) { suggestion_ = std::move(solution); }

 private:
  void follow_reports(const Channel::WhileWaiting& while_waiting, const Stop& overrun = {});

  MipSolver solver_;
  LinearProgram program_;  // Until it is sent.
  MipSettings settings_;
  Stop stop_;
  std::unique_ptr<HelperProcess> process_;  // From the first advance to the end.
  MipState state_;
  std::vector<double> suggestion_;
  bool has_ended_ = false;
  bool is_suspended_ = false;
  Work uncounted_work_ = 0;  // What its overruns have added to the solver's own count.
};

}  // namespace kiln
