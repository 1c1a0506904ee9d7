#pragma once

#include "engine/exact/mip/mip_solver.hpp"
#include "engine/runtime/random.hpp"
#include "engine/schedule/method.hpp"

namespace kiln {

struct SubproblemResult {
  Values values;           // The best that was found, or else the start. They must be checked.
  bool is_solved = false;  // Whether the subproblem has nothing better.
  Work work = 0;
};

// The outside solver takes a subproblem if its products are few. Otherwise Kiln's own methods do.
struct SubproblemSolver {
  // As far as that much work allows. The start need not be feasible.
  SubproblemResult solve(const IntegerModel& model, const Values& start, Work work, Random& random,
                         const Stop& stop) const;

  SearchSettings settings;
  std::vector<MethodRow> own_methods;
  MipSolver outside{};
};

}  // namespace kiln
