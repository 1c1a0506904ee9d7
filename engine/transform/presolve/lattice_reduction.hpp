#pragma once

#include <cstdint>
#include <vector>

// Lattices: all the sums of whole multiples of some basis vectors.
namespace kiln {

using WholeVector = std::vector<std::int64_t>;
using RealVector = std::vector<double>;

// Lovász's condition; the nearer to 1, the shorter the basis.
inline constexpr double kLovaszFactor = 0.99;

// The factor is copied, since it may be an entry of `from`.
template <class Number>
// NOLINTNEXTLINE(performance-unnecessary-value-param)
void subtract_multiple(std::vector<Number>& from, Number times, const std::vector<Number>& vector) {
  for (std::size_t j = 0; j < from.size(); ++j) from[j] -= times * vector[j];
}

template <class First, class Second>
double dot(const std::vector<First>& a, const std::vector<Second>& b) {
  double sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) sum += static_cast<double>(a[j]) * static_cast<double>(b[j]);
  return sum;
}

// Turns a basis into one of the same lattice whose vectors are short and nearly orthogonal (Lenstra, Lenstra
// and Lovász, 1982). The basis stays exact. Rounding can only leave it less well reduced.
void reduce_basis(std::vector<WholeVector>& basis);

// The same for a basis of real vectors, given as the rows of a lower triangular matrix such as a Cholesky
// factor. Returns the new vectors as multiples of the old. This is far faster, since a swap needs only one
// rotation, but it would lose the digits of large whole numbers.
std::vector<WholeVector> reduce_triangular_basis(std::vector<RealVector> rows, std::size_t most_swaps);

// The inverse of a square matrix, by Gauss and Jordan with partial pivoting.
std::vector<RealVector> inverted(std::vector<RealVector> rows);

}  // namespace kiln
