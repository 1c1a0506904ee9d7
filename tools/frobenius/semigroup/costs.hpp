#pragma once

#include "tools/frobenius/semigroup/big_integer.hpp"
#include "tools/frobenius/semigroup/limits.hpp"

// Rough seconds on one core, by which the exact methods are chosen. They decide no answer.
namespace kiln {

inline constexpr double kImpossible = Stop::kNoLimit;

// What is asked of an Apéry set.
enum class Demand { elements, largest, sum, maximal_elements, betti_elements };

// The generators are rising. It is kImpossible if the table would pass the limit on memory.
double table_seconds(std::span<const BigInt> generators, const BigInt& modulus, Demand demand,
                     const WorkLimits& limits);
// For this many generators in the lattice, with the modulus.
double lattice_seconds(std::size_t generators, const BigInt& modulus, Demand demand);

}  // namespace kiln
