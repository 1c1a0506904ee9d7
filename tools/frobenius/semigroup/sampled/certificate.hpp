#pragma once

#include <optional>

#include "tools/frobenius/semigroup/generators.hpp"

namespace kiln {

// An element of the semigroup, with the proof that it is one.
struct Element {
  BigInt value = 0;
  Coefficients coefficients;
};

// For each residue, the least element known.
using ElementTable = std::vector<std::optional<Element>>;

// The residues whose entries are missing, false, or shown too large by another entry plus a generator.
// There are none exactly when the table is the Apéry set of its size, which must be in the semigroup.
std::vector<Integer> uncertified_residues(const Generators& generators, const ElementTable& table);

}  // namespace kiln
