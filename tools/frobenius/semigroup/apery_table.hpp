#pragma once

#include <memory>

#include "tools/frobenius/semigroup/apery_set.hpp"
#include "tools/frobenius/semigroup/limits.hpp"

// Apéry sets with an entry for each residue. Entries are machine words where those suffice.
namespace kiln {

// The memory that a table takes if its entries are words.
double table_bytes(const BigInt& modulus);

// By Böcker and Lipták's round robin. Throws InputError if it would pass the limit on memory.
std::unique_ptr<AperySet> apery_table(const Generators& generators, const BigInt& modulus,
                                      const WorkLimits& limits);

// From elements that are known to be the Apéry set, in the order of their residues.
std::unique_ptr<AperySet> apery_table(const Generators& generators, BigVector elements,
                                      const WorkLimits& limits);

// For each k, the least sum of the first k + 1 generators in each residue class of the first. Where there is
// none below kUnreachedWord, it is that. The generators must be below 10^18.
inline constexpr Integer kUnreachedWord = 8'000'000'000'000'000'000;
inline constexpr Integer kLargestWordGenerator = 1'000'000'000'000'000'000;
std::vector<std::vector<Integer>> extended_residue_table(std::span<const BigInt> generators,
                                                         const WorkLimits& limits);

}  // namespace kiln
