#pragma once

#include <numeric>

#include "tests/support.hpp"
#include "tools/frobenius/semigroup/generators.hpp"

namespace kiln {

// From 2 to `most` of them.
inline Generators random_generators(Integer largest, std::size_t most, Random& random) {
  for (;;) {
    BigVector values(2 + random.below(most - 1));
    for (BigInt& value : values) value = 2 + random.below(largest - 1);
    if (common_divisor(values) == 1) return Generators(values);
  }
}

// Which numbers are elements, far enough to pass every Apéry element used here.
inline std::vector<bool> sieve(const Generators& generators) {
  const Integer largest = to_word(generators.values().back());
  std::vector<bool> member(largest * (largest + 3));
  member[0] = true;
  for (const BigInt& generator : generators.values()) {
    const Integer step = to_word(generator);
    for (std::size_t value = step; value < member.size(); ++value)
      member[value] = member[value] || member[value - step];
  }
  return member;
}

inline std::vector<Integer> sieved_apery_set(const Generators& generators, Integer modulus) {
  const std::vector<bool> member = sieve(generators);
  std::vector<Integer> elements(modulus);
  std::iota(elements.begin(), elements.end(), 0);
  for (Integer& element : elements) {
    while (!member.at(element)) element += modulus;
  }
  return elements;
}

}  // namespace kiln
