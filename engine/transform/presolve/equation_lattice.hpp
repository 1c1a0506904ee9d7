#pragma once

#include <span>

#include "engine/model/domain.hpp"
#include "engine/transform/presolve/lattice_reduction.hpp"

namespace kiln {

// All the whole solutions of some linear equations: one of them, the origin, plus any whole multiples of the
// basis vectors. Those multiples are the coordinates of a solution (Aardal, Hurkens and Lenstra, 2000).
//
// Two equations over wide integers leave so few solutions that no change of one variable at a time finds any.
// In coordinates, every point is one, and a step of 1 leads to one of the nearest others.
class EquationLattice {
 public:
  enum class Result { solved, no_solution, numbers_too_large };

  // Begins without equations. The origin is kept near the middle of the domains.
  explicit EquationLattice(std::vector<Domain> domains);

  // Unless the result is `solved`, the lattice is of no further use.
  Result add_equation(const WholeVector& coefficients, std::int64_t right_side);

  [[nodiscard]] const WholeVector& origin() const { return origin_; }
  [[nodiscard]] const std::vector<WholeVector>& basis() const { return basis_; }
  // For each coordinate, a domain that holds it in every solution within the variables' domains.
  [[nodiscard]] std::vector<Domain> coordinate_domains() const;
  // Those of a solution, or of a solution near any other point.
  [[nodiscard]] WholeVector coordinates_of(const WholeVector& point) const;

 private:
  void update_dual_basis();

  std::vector<Domain> domains_;
  WholeVector middle_;
  WholeVector origin_;
  std::vector<WholeVector> basis_;
  std::vector<RealVector> dual_basis_;  // A vector's product with one of these is that coordinate of it.
};

}  // namespace kiln
