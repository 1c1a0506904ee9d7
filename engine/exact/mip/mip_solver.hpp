#pragma once

#include <limits>
#include <optional>
#include <string>

#include "engine/runtime/work.hpp"
#include "engine/transform/linearize/linear_program.hpp"

// With Simplex, this is all that Kiln asks of an outside solver for linear and mixed-integer programs. Only
// the files named highs know which solver that is. Callers use MipRun, which can also pause it and walk away
// from it.
namespace kiln {

// Such as "HiGHS 1.15.1". Nothing if Kiln was built without one, or it cannot be loaded. The first call loads
// it, which takes a few milliseconds that a small run should be spared.
const std::optional<std::string>& mip_solver_name();

struct MipSettings {
  enum class Aim {
    proof,
    improvement,  // A better solution of a subproblem, soon.
    relaxation,   // The optimum of the linear program alone, with its reduced costs.
  };

  Aim aim = Aim::proof;
  std::uint64_t seed = 0;
  std::vector<double> start{};  // A feasible solution, or empty.
};

struct MipState {
  Work work = 0;
  // As the solver has it, with no allowance for its tolerances. It is infinite if nothing is feasible.
  double bound = -std::numeric_limits<double>::infinity();
  bool is_solved = false;               // Whether it has shown an optimum, or that there is none.
  std::vector<double> solution{};       // The best so far, or empty.
  std::vector<double> reduced_costs{};  // Only of a relaxation that is solved.
};

// Is called from within the solver, at points that are the same in every run.
class MipListener {
 public:
  virtual ~MipListener() = default;

  // Returns whether to go on.
  virtual bool on_progress(Work work, double bound) = 0;
  virtual void on_solution(std::vector<double> solution) = 0;
  // A good solution from elsewhere, or an empty one.
  virtual std::vector<double> take_suggestion() = 0;
};

// Solves on the calling thread alone, and prints nothing. There must be a solver. If it fails, the state
// shows nothing.
MipState solve_mip(const LinearProgram& program, const MipSettings& settings, double seconds,
                   MipListener& listener);

}  // namespace kiln
