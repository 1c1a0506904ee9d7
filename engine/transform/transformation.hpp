#pragma once

#include "engine/model/given_problem.hpp"

// A transformation turns a problem into another, and knows the way back. All use the same names: `forward`
// takes a solution to the new problem, `back` brings one home, and `bound_back` does that for a bound. Each
// derives from its kind, which decides whether `bound_back` exists.
//
// Whatever the kind, a solution that comes back is only a candidate until GivenProblem has checked it.
namespace kiln {

// The new problem has the same optimum. One that shifts or scales the objective has a `bound_back` of its
// own.
struct ExactTransformation {
  static ProvedBound bound_back(ProvedBound bound) { return bound; }
};

// The new problem has no higher optimum, but its solutions may be infeasible or worse than they seem. It must
// say what becomes of a bound.
struct RelaxingTransformation {};

// The new problem may lack the optimum, so its bounds say nothing.
struct RestrictingTransformation {
  static ProvedBound bound_back(ProvedBound bound) = delete;
};

}  // namespace kiln
