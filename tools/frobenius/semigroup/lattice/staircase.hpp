#pragma once

#include "tools/frobenius/semigroup/lattice/groebner_basis.hpp"

// What the Apéry set's staircase shows as a whole. The generators' gcd must be 1.
namespace kiln {

BigInt largest_apery_element(const GroebnerBasis& basis, const WorkLimits& limits);

// It also counts the elements, and throws std::logic_error unless there is one for each residue.
BigInt sum_of_apery_elements(const GroebnerBasis& basis, const WorkLimits& limits);

// Those to which no generator can be added without leaving the Apéry set. Rising.
BigVector maximal_apery_elements(const GroebnerBasis& basis, const WorkLimits& limits);

}  // namespace kiln
