#pragma once

#include "engine/exact/helper/outside_solver.hpp"

namespace kiln {

// Such as "HiGHS 1.16.1". Nothing if Kiln was built without it, or cannot find it.
const std::optional<std::string>& mip_solver_name();
// Whether its version is one whose branch and cut may prove anything.
bool can_mip_solver_prove();

// The outside solver for linear and mixed-integer programs, as MipRun and solve_by_simplex use it.
struct MipSolver : OutsideSolver {
  MipSolver();
};

}  // namespace kiln
