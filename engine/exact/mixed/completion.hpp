#pragma once

#include "engine/exact/mip/mip_run.hpp"
#include "engine/schedule/method.hpp"
#include "engine/transform/mixed/mip_of_program.hpp"
#include "engine/transform/mixed/separable_program.hpp"

namespace kiln {

// What the methods that give a mixed program to the outside solver have in common. All their points are those
// of the separable program, and all their solutions are scored on the problem as it was given.
class RealCompletion {
 public:
  // The views must outlive this.
  RealCompletion(const Views& views, MipSolver solver)
      : views_(views),
        separable_(views.shared<SeparableProgram>(views.mixed())),
        solver_(std::move(solver)) {}

  [[nodiscard]] const Views& views() const { return views_; }
  [[nodiscard]] const SeparableProgram& separable() const { return *separable_; }
  [[nodiscard]] const MixedProgram& program() const { return separable_->program(); }
  [[nodiscard]] const MipSolver& solver() const { return solver_; }
  // The work of making a program for the solver, or of scoring a solution.
  [[nodiscard]] Work work_of_pass() const;

  [[nodiscard]] Solution from_given(const Solution& given) const;
  [[nodiscard]] Find find_of(const Solution& solution) const {
    return {{.point = separable_->back(solution.point)}};
  }
  // With its integers rounded, and all columns within their bounds.
  [[nodiscard]] Solution scored(Point point) const;

  // The best reals for a solution's integers, by a linear or a convex quadratic program. Concave squares are
  // replaced by their tangents, again and again, which leads to a local optimum (Tao and An, 1997). The
  // result is no worse than the solution, within the optimality tolerance. Its work is added to `work`.
  Solution completed(Solution solution, Work& work, const Stop& stop) const;

  // Runs the solver to its end, unless that takes far too long.
  MipState solve(const LinearProgram& program, MipSettings::Aim aim, Work& work, const Stop& stop) const;

 private:
  const Views& views_;
  std::shared_ptr<const SeparableProgram> separable_;
  MipSolver solver_;
};

}  // namespace kiln
