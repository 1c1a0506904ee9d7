#pragma once

#include "engine/runtime/errors.hpp"
#include "tools/frobenius/semigroup/big_integer.hpp"

namespace kiln {

// How many of each generator.
using Coefficients = BigVector;

inline constexpr std::size_t kMostGenerators = 10'000;

// Generators of a numerical semigroup: positive, rising, distinct, and with no common divisor.
class Generators {
 public:
  enum class CommonDivisor { refused, divided_out };

  // Sorts, and drops zeros and repeats. Throws InputError if they generate no numerical semigroup.
  explicit Generators(BigVector given, CommonDivisor rule = CommonDivisor::refused);

  [[nodiscard]] const BigVector& values() const { return values_; }
  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] const BigInt& operator[](std::size_t j) const { return values_[j]; }
  [[nodiscard]] const BigInt& multiplicity() const { return values_.front(); }
  // The position of a generator among the values.
  [[nodiscard]] std::size_t index_of(const BigInt& generator) const;
  // What those given were divided by.
  [[nodiscard]] const BigInt& divisor() const { return divisor_; }
  // A value divided likewise; nothing if that leaves a remainder, so that it is no sum of the generators.
  [[nodiscard]] std::optional<BigInt> divided(const BigInt& value) const;

  // The same representation, with one coefficient for each generator as it was given.
  [[nodiscard]] Coefficients as_given(Coefficients coefficients) const;

 private:
  BigVector values_;
  BigInt divisor_;
  std::vector<std::optional<std::size_t>> indices_of_given_;  // None for a 0.
};

// The logarithm of the volume of all real x ≥ 0 for which the sum of generator times x is at most 1. Times
// T^n, it estimates how many ways there are to make a number of up to T from these n generators.
double log_simplex_volume(std::span<const BigInt> generators);

}  // namespace kiln
