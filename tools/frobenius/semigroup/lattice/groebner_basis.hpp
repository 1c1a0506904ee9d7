#pragma once

#include "tools/frobenius/semigroup/lattice/divisor_index.hpp"
#include "tools/frobenius/semigroup/lattice/kernel_lattice.hpp"
#include "tools/frobenius/semigroup/limits.hpp"

namespace kiln {

// Lattice vectors that lead from any way to make a number to the least way, with no entry negative meanwhile.
// The least way has the most of the modulus a_0, so the rest of it makes an Apéry element (Roune, "Solving
// thousand-digit Frobenius problems using Gröbner bases", 2008).
class GroebnerBasis {
 public:
  // The modulus, and then at least one generator. Throws InputError if the basis would be too large.
  GroebnerBasis(BigVector generators, const WorkLimits& limits);

  [[nodiscard]] const BigVector& generators() const { return lattice_.generators(); }
  // Those with a negative first entry come first.
  [[nodiscard]] const DivisorIndex<BigInt>& vectors() const { return vectors_; }

  // The least way to make the same number as x does.
  [[nodiscard]] BigVector reduced(BigVector x) const;
  // The least way to make the value, where x_0 alone may be negative. It is exactly if the value is no sum
  // of the generators. Nothing if the value is no multiple of their gcd.
  [[nodiscard]] std::optional<BigVector> normal_form(const BigInt& value) const;
  // The same, but nothing where x_0 is negative.
  [[nodiscard]] std::optional<BigVector> representation(const BigInt& value) const;

 private:
  KernelLattice lattice_;
  DivisorIndex<BigInt> vectors_;
  Stop stop_;
};

// About how many vectors the basis has for this many large generators that are drawn at random.
double usual_groebner_size(std::size_t generators);

}  // namespace kiln
