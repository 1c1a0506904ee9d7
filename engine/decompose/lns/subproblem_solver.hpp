#pragma once

#include "engine/exact/mip/mip_solver.hpp"
#include "engine/model/integer_model.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/runtime/work.hpp"
#include "engine/schedule/settings.hpp"

namespace kiln {

struct SubproblemResult {
  Values values;           // The best that was found, or else the start. They must be checked.
  bool is_solved = false;  // Whether the subproblem has nothing better.
  Work work = 0;
};

// Solves a subproblem as far as that much work allows. The start need not be feasible. The outside solver
// takes it if its products are few. Otherwise Kiln's own portfolio does, with its tree search, elimination
// and local searches.
SubproblemResult solve_subproblem(const IntegerModel& model, const Values& start, Work work,
                                  const SearchSettings& settings, const MipSolver& mip_solver, Random& random,
                                  const Stop& stop);

}  // namespace kiln
