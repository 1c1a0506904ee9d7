#pragma once

#include "engine/exact/helper/outside_solver.hpp"

namespace kiln {

// False if Kiln was built without CaDiCaL, or cannot find it.
bool has_sat_solver();

// The outside solver for clauses, as SatRun uses it.
struct SatSolver : OutsideSolver {
  SatSolver();
};

}  // namespace kiln
