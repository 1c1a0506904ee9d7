#include "tools/frobenius/semigroup/lattice/kernel_lattice.hpp"

#include <algorithm>

#include "tools/frobenius/semigroup/lattice/basis_reduction.hpp"
#include "tools/frobenius/semigroup/lattice/congruence.hpp"

namespace kiln {
namespace {

// The norm takes this many bits of the least weight, and the others to the same place.
constexpr std::ptrdiff_t kBitsOfLeastWeight = 3;

}  // namespace

KernelLattice::KernelLattice(BigVector generators, const Stop& stop) : generators_(std::move(generators)) {
  Congruence<BigInt> congruence(std::span<const BigInt>{generators_}.subspan(1), generators_[0], stop);
  divisor_ = congruence.divisor;
  basis_ = std::move(congruence.basis);
  for (BigVector& row : basis_) {
    row.insert(row.begin(), 0);
    row[0] = -inner_product(row, generators_) / generators_[0];
  }
  unit_ = std::move(congruence.unit);
  reduce_in_norm(generators_, stop);
}

void KernelLattice::reduce_in_norm(BigVector weights, const Stop& stop) {
  const auto least_bits = static_cast<std::ptrdiff_t>(bit_length(std::ranges::min(weights)));
  for (BigInt& weight : weights) weight = shifted(weight, kBitsOfLeastWeight - least_bits);
  for (BigVector& row : basis_) std::ranges::transform(row, weights, row.begin(), std::multiplies());
  reduce_rows(basis_, stop);
  for (BigVector& row : basis_) std::ranges::transform(row, weights, row.begin(), std::divides());

  const ScaledInverse inverse = scaled_inverse(without_column(basis_, 0), stop);
  determinant_ = inverse.denominator;
  centre_.clear();
  for (std::size_t j = 1; j < generators_.size(); ++j) {
    BigInt width = 0;
    for (const BigVector& row : basis_) width += abs(row[j]);
    centre_.push_back(width / 2 + 1);
  }
  centre_in_basis_ = combination(centre_, inverse.numerators);
  unit_in_basis_ = combination(unit_, inverse.numerators);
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
