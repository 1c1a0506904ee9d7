#include "tools/frobenius/semigroup/apery_set.hpp"

#include <algorithm>

namespace kiln {

BigVector AperySet::pseudo_frobenius_numbers() const {
  BigVector numbers = maximal_elements();
  const BigInt subtracted = modulus();
  for (BigInt& number : numbers) number -= subtracted;
  return numbers;
}

BigVector AperySet::minimal_generators(const Generators& generators) const {
  BigVector minimal;
  for (const BigInt& candidate : generators.values()) {
    // What is left of a sum beside its least generator is no smaller than that.
    const auto end = std::upper_bound(minimal.begin(), minimal.end(), candidate / 2);
    if (std::none_of(minimal.begin(), end,
                     [&](const BigInt& smaller) { return generates(candidate - smaller); }))
      minimal.push_back(candidate);
  }
  return minimal;
}

}  // namespace kiln
