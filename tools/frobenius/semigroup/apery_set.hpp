#pragma once

#include "tools/frobenius/semigroup/generators.hpp"

namespace kiln {

// The least element of the semigroup in each residue class of a modulus, which is an element too. All else
// follows from it. It may be held as a table or as a Gröbner basis, and the answers are the same.
class AperySet {
 public:
  virtual ~AperySet() = default;

  [[nodiscard]] virtual BigInt modulus() const = 0;
  // The residue is from 0 to below the modulus.
  [[nodiscard]] virtual BigInt element(const BigInt& residue) const = 0;
  [[nodiscard]] virtual BigInt largest() const = 0;
  [[nodiscard]] virtual BigInt sum() const = 0;
  // Those to which no generator can be added without leaving the set. Rising.
  [[nodiscard]] virtual BigVector maximal_elements() const = 0;

  // For the next two, the modulus must be the multiplicity.
  // Of the ways to make the value, that with the most of the first generator, then of the second, and so on.
  [[nodiscard]] virtual std::optional<Coefficients> representation(const BigInt& value) const = 0;
  // Elements that include every Betti element. They may repeat.
  [[nodiscard]] virtual BigVector betti_candidates() const = 0;

  // Whether the value is in the semigroup.
  [[nodiscard]] virtual bool generates(const BigInt& value) const = 0;

  [[nodiscard]] BigInt frobenius_number() const { return largest() - modulus(); }
  // Selmer's formula.
  [[nodiscard]] BigInt genus() const { return (sum() - modulus() * (modulus() - 1) / 2) / modulus(); }
  // The gaps that become elements when any generator is added. Rising.
  [[nodiscard]] BigVector pseudo_frobenius_numbers() const;
  [[nodiscard]] BigVector minimal_generators(const Generators& generators) const;
};

}  // namespace kiln
