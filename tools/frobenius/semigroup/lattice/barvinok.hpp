#pragma once

#include "tools/frobenius/semigroup/lattice/kernel_lattice.hpp"
#include "tools/frobenius/semigroup/limits.hpp"

// Barvinok's algorithm counts the whole points of a polytope without visiting them. Here that is the simplex
// of all x ≥ 0 for which the sum of a_j x_j is a given value. The generators' gcd must be 1.
namespace kiln {

// The work is in proportion to the cones, whatever the value. This is Knuth's estimate, from a few random
// paths.
double estimated_cones(const KernelLattice& lattice, const Stop& stop);

// The value must not be negative.
BigInt count_by_cones(const KernelLattice& lattice, const BigInt& value, const WorkLimits& limits);

}  // namespace kiln
