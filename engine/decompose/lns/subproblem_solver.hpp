#pragma once

#include "engine/exact/mip/mip_solver.hpp"
#include "engine/exact/sat/sat_solver.hpp"
#include "engine/runtime/random.hpp"
#include "engine/schedule/method.hpp"

namespace kiln {

struct SubproblemResult {
  Values values;           // The best that was found, or else the start. They must be checked.
  bool is_solved = false;  // Whether the subproblem has nothing better.
  Work work = 0;
};

// Solves subproblems with one of the two outside solvers. Where they have too many products for the MIP
// solver, Kiln's own methods take its place.
struct SubproblemSolver {
  enum class Kind { mip, sat };

  // As far as that much work allows. The start need not be feasible.
  SubproblemResult solve(const IntegerModel& model, const Values& start, Work work, Random& random,
                         const Stop& stop) const;

  [[nodiscard]] const OutsideSolver& outside() const {
    return kind == Kind::mip ? static_cast<const OutsideSolver&>(mip) : sat;
  }

  Kind kind;
  SearchSettings settings;
  std::vector<MethodRow> own_methods;
  MipSolver mip{};
  SatSolver sat{};
};

}  // namespace kiln
