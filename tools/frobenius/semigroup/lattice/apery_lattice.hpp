#pragma once

#include <memory>

#include "tools/frobenius/semigroup/apery_set.hpp"
#include "tools/frobenius/semigroup/limits.hpp"

namespace kiln {

// The Apéry set of a modulus above 1, held as a Gröbner basis. The work depends on the number of minimal
// generators, and hardly on their size. Throws InputError if it would pass a limit.
std::unique_ptr<AperySet> apery_lattice(const Generators& generators, const BigInt& modulus,
                                        const WorkLimits& limits);

// Those taken, which begin with the modulus, and then those of the rising generators that are likely to be
// minimal: each is so small that the ones before it make few of the numbers around it. At least one more is
// always taken.
BigVector likely_minimal(BigVector taken, std::span<const BigInt> generators);

}  // namespace kiln
