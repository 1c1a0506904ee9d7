#pragma once

#include "engine/exact/mip/messages.hpp"
#include "engine/exact/mip/mip_solver.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// Solves a linear program by the outside solver's dual simplex method, for about this much work at most. It
// starts from the basis, unless that is empty, and leaves its last one there. The solver keeps nothing
// between calls, so the result does not depend on which process serves it.
//
// There must be a solver; see mip_solver_name. Throws Interrupted after a stop.
SimplexResult solve_by_simplex(const MipSolver& solver, const LinearProgram& program, Basis& basis,
                               Work most_work, const Stop& stop);

}  // namespace kiln
