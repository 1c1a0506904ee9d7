#pragma once

#include "engine/solver.hpp"

namespace kiln {

// A start from the values that a user has, with NaN for each that is missing. A value that is nearly one that
// its variable can have is moved there, and any other is dropped with a warning. A short run then finds the
// best values for the rest. The result may be infeasible, and the searches repair it.
Solution completed_start(GivenProblem problem, Point values, const SolverSettings& settings, const Stop& stop,
                         Ledger& ledger);

}  // namespace kiln
