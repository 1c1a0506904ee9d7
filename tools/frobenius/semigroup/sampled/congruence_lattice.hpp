#pragma once

#include "engine/transform/presolve/lattice_reduction.hpp"
#include "tools/frobenius/semigroup/generators.hpp"

namespace kiln {

// A Congruence in a reduced basis, in which it takes only small numbers to say a solution (Aardal, Hurkens
// and Lenstra, "Solving a system of linear Diophantine equations with lower and upper bounds on the
// variables").
class CongruenceLattice {
 public:
  // The modulus must be small enough for doubles to hold its square.
  CongruenceLattice(const Generators& generators, Integer modulus);

  [[nodiscard]] const std::vector<WholeVector>& basis() const { return basis_; }
  [[nodiscard]] double longest_squared() const;
  // A solution for this residue. It may have negative coefficients.
  [[nodiscard]] WholeVector solution(Integer residue) const;
  // The multiple of basis vector k that a vector x holds is the sum of x_j times this.
  [[nodiscard]] double inverse(std::size_t k, std::size_t j) const { return inverse_[j][k]; }

 private:
  Integer modulus_;
  WholeVector unit_;  // A solution for residue 1.
  std::vector<WholeVector> basis_;
  std::vector<std::vector<double>> inverse_;
};

}  // namespace kiln
