#pragma once

#include "engine/exact/maxcut/semidefinite/cholesky.hpp"
#include "engine/exact/maxcut/semidefinite/low_rank_solver.hpp"

namespace kiln::maxcut {

// Turns inexact multipliers of the semidefinite relaxation into a safe bound (Jansson, Chaykin and Keil,
// 2007).
//
// Let A hold the weights, y the multipliers of the unit lengths, and g those of the inequalities, each of
// which has a vector b of signs. For sides s of +1 and -1, a cut is half of all weights less s'As / 4. With
// Z = A - diag(y) - sum(g b b'), that is
//
//   (sum of weights) / 2 - (sum(y) + sum(g (b's)^2) + s'Zs) / 4,
//
// and (b's)^2 is at least 1. So if Z is positive semidefinite, sum(y) + sum(g) gives a bound. Usually it is
// not quite, and y has to be lowered. The caller says how much the bound may lose by that, and a
// factorisation shows whether it was enough. All rounding is charged against the bound.
class DualCheck {
 public:
  // With inequalities the plan must be the dense one. The graph and the plan must outlive this.
  DualCheck(const CutGraph& graph, const CholeskyPlan& plan, SemidefiniteDual dual)
      : graph_(graph), plan_(plan), dual_(std::move(dual)) {}

  // A bound that is about `margin` weights above the multipliers' own value, if that can be shown.
  [[nodiscard]] std::optional<Weight> bound(double margin, const Stop& stop) const;
  // Of one call.
  [[nodiscard]] Work work() const;

 private:
  const CutGraph& graph_;
  const CholeskyPlan& plan_;
  SemidefiniteDual dual_;
};

// What LowRankSolver::estimate is for a cut of this weight.
inline double as_estimate(const CutGraph& graph, Weight cut) {
  return static_cast<double>(2 * cut - graph.total_weight()) / 2;
}

}  // namespace kiln::maxcut
