#pragma once

#include "tools/frobenius/semigroup/apery_set.hpp"
#include "tools/frobenius/semigroup/limits.hpp"

namespace kiln {

// An element whose factorizations into minimal generators fall into several classes that share no generator.
// A minimal presentation has one relation between the first class and each other (Rosales, 1996).
struct BettiElement {
  BigInt value;
  BigVector least_generators;  // One for each class. Rising.
};

// Two ways to make one number.
using Relation = std::pair<Coefficients, Coefficients>;

// In both, the set's modulus must be the multiplicity. Rising by their numbers.
std::vector<BettiElement> betti_elements(const Generators& generators, const AperySet& set,
                                         const WorkLimits& limits);
std::vector<Relation> minimal_presentation(const Generators& generators, const AperySet& set,
                                           const WorkLimits& limits);

}  // namespace kiln
