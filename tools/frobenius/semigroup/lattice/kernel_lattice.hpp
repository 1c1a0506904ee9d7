#pragma once

#include "engine/runtime/stop.hpp"
#include "tools/frobenius/semigroup/big_integer.hpp"

namespace kiln {

// The whole vectors x for which the sum of a_j x_j is 0. Two ways to make a number from the generators a_j
// differ by such a vector. The first generator, a_0, is the modulus, and there must be another.
class KernelLattice {
 public:
  KernelLattice(BigVector generators, const Stop& stop);

  [[nodiscard]] const BigVector& generators() const { return generators_; }
  // The generators' gcd.
  [[nodiscard]] const BigInt& divisor() const { return divisor_; }
  // Reduced, at first in a norm that weighs each coordinate by its generator.
  [[nodiscard]] const BigMatrix& basis() const { return basis_; }
  // Reduces it anew, in a norm with these positive weights.
  void reduce_in_norm(BigVector weights, const Stop& stop);

  // An x for which the sum is this multiple of the divisor. Each entry but x_0 is positive, and no larger
  // than the basis makes necessary.
  [[nodiscard]] BigVector positive_solution(const BigInt& value) const;

 private:
  BigVector generators_;
  BigInt divisor_;
  BigMatrix basis_;
  BigVector unit_;  // A solution for the divisor, without x_0.
  // Without x_0, the basis is a square matrix. This is the magnitude of its determinant.
  BigInt determinant_;
  // The centre of a cell of the lattice in which each of those coordinates is positive.
  BigVector centre_;
  // The multiples of the basis vectors that make the centre, and the unit, times the
  // determinant.
  BigVector centre_in_basis_;
  BigVector unit_in_basis_;
};

}  // namespace kiln
