#include "tools/frobenius/semigroup/lattice/kernel_lattice.hpp"

#include <algorithm>

#include "tools/frobenius/semigroup/lattice/basis_reduction.hpp"
#include "tools/frobenius/semigroup/lattice/congruence.hpp"

namespace kiln {
namespace {

// The norm takes this many bits of the least generator, and the others to the same place.
constexpr std::ptrdiff_t kBitsOfLeastWeight = 3;

void reduce_in_weighted_norm(BigMatrix& basis, const BigVector& generators, const Stop& stop) {
  const auto least_bits = static_cast<std::ptrdiff_t>(bit_length(std::ranges::min(generators)));
  BigVector weights;
  for (const BigInt& generator : generators)
    weights.push_back(shifted(generator, kBitsOfLeastWeight - least_bits));
  for (BigVector& row : basis) std::ranges::transform(row, weights, row.begin(), std::multiplies());
  reduce_rows(basis, stop);
  for (BigVector& row : basis) std::ranges::transform(row, weights, row.begin(), std::divides());
}

}  // namespace

KernelLattice::KernelLattice(BigVector generators, const Stop& stop) : generators_(std::move(generators)) {
  Congruence<BigInt> congruence(std::span<const BigInt>{generators_}.subspan(1), generators_[0], stop);
  divisor_ = congruence.divisor;
  basis_ = std::move(congruence.basis);
  for (BigVector& row : basis_) {
    row.insert(row.begin(), 0);
    row[0] = -inner_product(row, generators_) / generators_[0];
  }
  reduce_in_weighted_norm(basis_, generators_, stop);

  const ScaledInverse inverse = scaled_inverse(without_column(basis_, 0), stop);
  determinant_ = inverse.denominator;
  for (std::size_t j = 1; j < generators_.size(); ++j) {
    BigInt width = 0;
    for (const BigVector& row : basis_) width += abs(row[j]);
    centre_.push_back(width / 2 + 1);
  }
  centre_in_basis_ = combination(centre_, inverse.numerators);
  unit_in_basis_ = combination(congruence.unit, inverse.numerators);
  for (BigInt& multiple : unit_in_basis_) multiple %= determinant_;
}

// Babai's rounding: the solution that is less than half of each basis vector away from the centre.
BigVector KernelLattice::positive_solution(const BigInt& value) const {
  const BigInt units = value / divisor_ % determinant_;
  BigVector offset;
  offset.reserve(basis_.size());
  for (std::size_t k = 0; k < basis_.size(); ++k)
    offset.push_back(centred_remainder(units * unit_in_basis_[k] - centre_in_basis_[k], determinant_));
  BigVector x = combination(offset, basis_);
  x[0] = 0;
  for (std::size_t j = 1; j < x.size(); ++j) x[j] = centre_[j - 1] + x[j] / determinant_;
  x[0] = (value - inner_product(x, generators_)) / generators_[0];
  return x;
}

}  // namespace kiln
