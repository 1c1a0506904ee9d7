#include "tools/frobenius/semigroup/sampled/certificate.hpp"

#include <algorithm>

namespace kiln {
namespace {

bool is_genuine(const Generators& generators, const Element& element) {
  return element.coefficients.size() == generators.size() &&
         std::ranges::none_of(element.coefficients, [](const BigInt& copies) { return copies < 0; }) &&
         inner_product(element.coefficients, generators.values()) == element.value;
}

}  // namespace

std::vector<Integer> uncertified_residues(const Generators& generators, const ElementTable& table) {
  const auto modulus = static_cast<Integer>(table.size());
  std::vector<bool> sound(table.size());
  for (Integer i = 0; i < modulus; ++i) {
    sound[i] = table[i] && is_genuine(generators, *table[i]) && table[i]->value % modulus == i &&
               (i != 0 || table[i]->value == 0);
  }
  std::vector<bool> certified = sound;
  BigInt reached;
  for (const BigInt& generator : generators.values()) {
    Integer next = to_word(generator % modulus);
    for (Integer i = 0; i < modulus; ++i, next = next + 1 < modulus ? next + 1 : 0) {
      if (sound[i] && sound[next] && table[next]->value > add(reached, table[i]->value, generator))
        certified[next] = false;
    }
  }
  std::vector<Integer> failing;
  for (Integer i = 0; i < modulus; ++i) {
    if (!certified[i]) failing.push_back(i);
  }
  return failing;
}

}  // namespace kiln
