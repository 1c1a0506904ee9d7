#pragma once

#include <cstdint>
#include <vector>

#include "formats/text_input.hpp"

namespace kiln {

using Integer = std::int64_t;
// How many of each generator.
using Coefficients = std::vector<Integer>;

inline constexpr Integer kLargestInteger = 1'000'000'000'000'000'000;
inline constexpr std::size_t kMostGenerators = 10'000;

// Numbers separated by blanks, commas, semicolons or line ends, perhaps in brackets; in the order given.
std::vector<Integer> parse_generators(std::string_view text);
std::vector<Integer> read_generators(TextInput& input);

// Generators of a numerical semigroup: positive, rising, distinct, and with no common divisor.
class Generators {
 public:
  // Sorts, and drops zeros and repeats. Throws InputError if they generate no numerical semigroup.
  explicit Generators(std::vector<Integer> given);

  [[nodiscard]] const std::vector<Integer>& values() const { return values_; }
  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] Integer operator[](std::size_t j) const { return values_[j]; }
  [[nodiscard]] Integer multiplicity() const { return values_.front(); }

  // The same representation, with one coefficient for each generator as it was given.
  [[nodiscard]] Coefficients as_given(Coefficients coefficients) const;

 private:
  std::vector<Integer> given_;
  std::vector<Integer> values_;
};

}  // namespace kiln
