#include "tools/frobenius/semigroup/lattice.hpp"

#include <cmath>
#include <numeric>

#include "engine/transform/presolve/lattice_reduction.hpp"

namespace kiln {

// Euclid's algorithm between each generator and the gcd so far leaves a new gcd, and a vector of the lattice.
CongruenceLattice::CongruenceLattice(const Generators& generators, Integer modulus)
    : modulus_(modulus), unit_(generators.size()) {
  Integer divisor = modulus;
  for (std::size_t j = 0; j < generators.size(); ++j) {
    Coefficients vector(generators.size());
    vector[j] = 1;
    for (Integer rest = generators[j] % modulus; rest != 0;) {
      subtract_multiple(unit_, divisor / rest, vector);
      divisor %= rest;
      std::swap(unit_, vector);
      std::swap(divisor, rest);
    }
    for (std::size_t i = 0; i < j; ++i) {
      unit_[i] %= modulus;
      vector[i] %= modulus;
    }
    basis_.push_back(std::move(vector));
  }
  reduce_basis(basis_);
  std::vector<RealVector> rows;
  rows.reserve(basis_.size());
  for (const Coefficients& vector : basis_) rows.emplace_back(vector.begin(), vector.end());
  inverse_ = inverted(std::move(rows));
}

double CongruenceLattice::longest_squared() const {
  double longest = 0;
  for (const Coefficients& vector : basis_) longest = std::max(longest, dot(vector, vector));
  return longest;
}

Coefficients CongruenceLattice::solution(Integer residue) const {
  Coefficients x = unit_;
  for (Integer& coefficient : x) coefficient = coefficient * residue % modulus_;
  return x;
}

}  // namespace kiln
