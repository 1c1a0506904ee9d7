#pragma once

#include "tools/frobenius/semigroup/apery.hpp"

// The classical algorithms. Past a limit they throw InputError; they never overflow silently.
namespace kiln {

inline constexpr Integer kLargestModulus = 200'000'000;

// Böcker and Lipták's round robin. The modulus must be in the semigroup.
AperySet classical_apery_set(const Generators& generators, Integer modulus);

// By formula and gcd reduction where those apply, so that huge generators often need no table.
Invariants classical_invariants(const Generators& generators);

std::optional<Coefficients> classical_representation(const Generators& generators, Integer value);

}  // namespace kiln
