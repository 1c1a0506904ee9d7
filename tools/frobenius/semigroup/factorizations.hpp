#pragma once

#include "tools/frobenius/semigroup/generators.hpp"
#include "tools/frobenius/semigroup/limits.hpp"

// The factorizations of a value are all the ways to make it from the generators, redundant ones included.
namespace kiln {

// The equation that the sum of a_j x_j is the value, without the generators that exceed the value, and
// divided by the gcd of the others. Its solutions x ≥ 0 are the factorizations, but for the zeros at their
// ends.
struct Knapsack {
  BigVector generators;  // At least one.
  BigInt value;

  // Nothing if it evidently has no solution.
  static std::optional<Knapsack> of(std::span<const BigInt> generators, const BigInt& value);
};

enum class Listing {
  search,              // Tries the coefficients one after another.
  search_with_tables,  // The same, but tables of residues spare it every dead end.
  groebner_walk,       // Follows the Gröbner basis backwards from the least factorization.
};

struct ListingPlan {
  Listing method;
  double seconds;  // An estimate, as in costs.hpp.
};
ListingPlan plan_listing(const Knapsack& knapsack, const WorkLimits& limits);

// Gives each solution to `visit`, in no stated order, until that returns false. It needs two generators.
void list_solutions(const Knapsack& knapsack, Listing method, const WorkLimits& limits,
                    const std::function<bool(const Coefficients&)>& visit);

// The logarithm of a rough number of solutions, from the volume of their simplex.
double log_estimated_solutions(const Knapsack& knapsack);

// For the value and the generators as they were given, in rising lexicographic order. Throws InputError if
// they would pass the limit on memory.
std::vector<Coefficients> factorizations(const Generators& generators, const BigInt& value,
                                         const WorkLimits& limits);

}  // namespace kiln
