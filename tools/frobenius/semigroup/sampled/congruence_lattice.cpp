#include "tools/frobenius/semigroup/sampled/congruence_lattice.hpp"

#include <cmath>

#include "tools/frobenius/semigroup/lattice/congruence.hpp"

namespace kiln {

CongruenceLattice::CongruenceLattice(const Generators& generators, Integer modulus) : modulus_(modulus) {
  WholeVector residues;
  for (const BigInt& generator : generators.values()) residues.push_back(to_word(generator % modulus));
  Congruence<Integer> congruence(residues, modulus);
  unit_ = std::move(congruence.unit);
  basis_ = std::move(congruence.basis);
  reduce_basis(basis_);
  std::vector<RealVector> rows;
  rows.reserve(basis_.size());
  for (const WholeVector& vector : basis_) rows.emplace_back(vector.begin(), vector.end());
  inverse_ = inverted(std::move(rows));
}

double CongruenceLattice::longest_squared() const {
  double longest = 0;
  for (const WholeVector& vector : basis_) longest = std::max(longest, dot(vector, vector));
  return longest;
}

WholeVector CongruenceLattice::solution(Integer residue) const {
  WholeVector x = unit_;
  for (Integer& coefficient : x) coefficient = coefficient * residue % modulus_;
  return x;
}

}  // namespace kiln
