#pragma once

#include "engine/solver.hpp"

namespace kiln {

// As `minimise`, but any two of the solutions differ in at least `settings.distance` variables. Reals, slack
// and ancillas do not count. Each solution is the best found that is far enough from those before it, by a
// run with one more row for each of those (Hebrard, Hnich, O'Sullivan and Walsh, 2005).
RunResult minimise_at_distance(GivenProblem problem, const Sampler& sampler, const SolverSettings& settings,
                               const Observer& observer, const Stop& stop);

}  // namespace kiln
