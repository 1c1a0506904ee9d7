#pragma once

#include "tools/frobenius/semigroup/lattice/kernel_lattice.hpp"
#include "tools/frobenius/semigroup/limits.hpp"

namespace kiln {

// For each coordinate, the bits that few entries of the lattice's Gröbner basis exceed.
std::vector<std::size_t> usual_entry_bits(const KernelLattice& lattice);

// A minimal Gröbner basis of the lattice's ideal, by Buchberger's algorithm on vectors.
// Of two ways to make a number, the lesser has more of a_0, then more of a_1, and so on. Each vector is a
// greater way less a lesser, so its first entry that is not 0 is negative.
BigMatrix groebner_vectors(const KernelLattice& lattice, const WorkLimits& limits);

}  // namespace kiln
