#pragma once

#include "engine/runtime/stop.hpp"
#include "tools/frobenius/semigroup/big_integer.hpp"

// Lattice bases whose entries have any size. The rows must be linearly independent.
namespace kiln {

// Shortens the rows by what their leading bits show, in machine words, as Lehmer's algorithm does for a gcd.
// The lattice stays the same. It is quick, and usually leaves the basis reduced.
void shorten_rows(BigMatrix& rows, const Stop& stop);

// The algorithm of Lenstra, Lenstra and Lovász, in whole numbers, so that the basis is always reduced.
void reduce_rows(BigMatrix& rows, const Stop& stop);

// The inverse of a square matrix, as whole numbers over the magnitude of its determinant.
struct ScaledInverse {
  BigMatrix numerators;
  BigInt denominator;
};
ScaledInverse scaled_inverse(BigMatrix rows, const Stop& stop);

// The rows without one of their columns.
BigMatrix without_column(BigMatrix rows, std::size_t column);

}  // namespace kiln
