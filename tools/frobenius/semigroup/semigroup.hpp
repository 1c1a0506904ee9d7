#pragma once

#include <memory>

#include "tools/frobenius/semigroup/costs.hpp"
#include "tools/frobenius/semigroup/presentation.hpp"

namespace kiln {

// Answers each question by the exact method that is estimated to be the fastest. Past a
// limit that throws InputError, and after a stop Interrupted.
class Semigroup {
 public:
  Semigroup(Generators generators, WorkLimits limits);

  // From now on every answer comes from this table, and no exact method is called.
  void rely_on(std::unique_ptr<AperySet> table);

  [[nodiscard]] const Generators& generators() const { return generators_; }
  [[nodiscard]] const WorkLimits& limits() const { return limits_; }

  // The modulus asked for, which must be in the semigroup, or else the multiplicity. Both are as given,
  // before any gcd was divided out.
  [[nodiscard]] BigInt checked_modulus(const std::optional<BigInt>& asked) const;

  [[nodiscard]] BigInt frobenius_number() const;
  [[nodiscard]] BigInt genus() const;

  struct Summary {
    BigVector minimal_generators;
    BigInt frobenius_number;
    BigInt genus;

    // Then of x and the Frobenius number less x, exactly one is an element.
    [[nodiscard]] bool is_symmetric() const { return 2 * genus == frobenius_number + 1; }
  };
  [[nodiscard]] Summary summary() const;

  // In both, the modulus must be in the semigroup.
  [[nodiscard]] std::shared_ptr<const AperySet> table(const BigInt& modulus) const;
  [[nodiscard]] BigInt apery_element(const BigInt& modulus, const BigInt& residue) const;

  [[nodiscard]] std::optional<Coefficients> representation(const BigInt& value) const;
  [[nodiscard]] BigVector pseudo_frobenius_numbers() const;
  [[nodiscard]] BigVector betti_elements() const;
  // With a coefficient for each generator as it was given.
  [[nodiscard]] std::vector<Relation> presentation() const;

 private:
  struct Estimates {
    double table;
    double lattice;
  };
  [[nodiscard]] Estimates estimates(const BigInt& modulus, Demand demand) const;
  // Calls `question` with the Apéry set. It may be called again, if the first method turns out slow.
  void ask(const BigInt& modulus, Demand demand, const std::function<void(const AperySet&)>& question) const;
  [[nodiscard]] std::optional<Coefficients> representation_by_few(const BigInt& value) const;

  Generators generators_;
  WorkLimits limits_;
  std::shared_ptr<const AperySet> table_;
};

}  // namespace kiln
