#pragma once

#include <functional>
#include <optional>

#include "engine/qubo/energy.hpp"
#include "tools/frobenius/semigroup/generators.hpp"

namespace kiln {

struct Invariants {
  Int128 frobenius = -1;
  Int128 genus = 0;
};

// The least element of the semigroup in each residue class, and all that follows from that.
struct AperySet {
  std::vector<Integer> elements;

  [[nodiscard]] Integer modulus() const { return static_cast<Integer>(elements.size()); }
  [[nodiscard]] bool contains(Integer value) const {
    return value >= 0 && value >= elements[value % modulus()];
  }
  [[nodiscard]] Invariants invariants() const;
  [[nodiscard]] std::vector<Integer> minimal_generators(const Generators& generators) const;
  // In rising order.
  void for_each_gap(const std::function<void(Integer)>& visit) const;
  // The modulus must be the multiplicity.
  [[nodiscard]] std::optional<Coefficients> represent(const Generators& generators, Integer value) const;
};

// An element of the semigroup, with the proof that it is one.
struct Element {
  Integer value = 0;
  Coefficients coefficients;
};

// For each residue, the least element known.
using ElementTable = std::vector<std::optional<Element>>;

// The residues whose entries are missing, false, or shown too large by another entry plus a generator.
// There are none exactly when the table is the Apéry set of its size, which must be in the semigroup.
std::vector<Integer> uncertified_residues(const Generators& generators, const ElementTable& table);

}  // namespace kiln
