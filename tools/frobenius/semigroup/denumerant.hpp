#pragma once

#include "tools/frobenius/semigroup/factorizations.hpp"

// Sylvester's denumerant is the number of factorizations of a value.
namespace kiln {

enum class Counting {
  series,   // For small generators and any value.
  cones,    // For few generators of any size, and any value.
  listing,  // For a value with few factorizations.
};

// The knapsack needs two generators.
BigInt count_solutions(const Knapsack& knapsack, Counting method, const WorkLimits& limits);

// For the value and the generators as they were given, by the method that is estimated to be the fastest.
// Throws InputError if none could finish.
BigInt denumerant(const Generators& generators, const BigInt& value, const WorkLimits& limits);

}  // namespace kiln
