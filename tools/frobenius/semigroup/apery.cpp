#include "tools/frobenius/semigroup/apery.hpp"

#include <algorithm>

namespace kiln {
namespace {

bool is_genuine(const Generators& generators, const Element& element) {
  if (element.coefficients.size() != generators.size()) return false;
  Int128 sum = 0;
  for (std::size_t j = 0; j < generators.size() && sum <= element.value; ++j) {
    if (element.coefficients[j] < 0) return false;
    sum += Int128{element.coefficients[j]} * generators[j];
  }
  return sum == element.value;
}

}  // namespace

Invariants AperySet::invariants() const {
  Int128 sum = 0;
  for (const Integer element : elements) sum += element;
  const Int128 s = modulus();
  return {*std::max_element(elements.begin(), elements.end()) - s, (sum - s * (s - 1) / 2) / s};
}

std::vector<Integer> AperySet::minimal_generators(const Generators& generators) const {
  std::vector<Integer> minimal;
  for (const Integer candidate : generators.values()) {
    if (std::none_of(minimal.begin(), minimal.end(),
                     [&](Integer smaller) { return contains(candidate - smaller); }))
      minimal.push_back(candidate);
  }
  return minimal;
}

void AperySet::for_each_gap(const std::function<void(Integer)>& visit) const {
  const Int128 last = invariants().frobenius;
  for (Integer value = 1; value <= last; ++value) {
    if (!contains(value)) visit(value);
  }
}

// An Apéry element less one of the generators in it is an Apéry element again.
std::optional<Coefficients> AperySet::represent(const Generators& generators, Integer value) const {
  if (!contains(value)) return std::nullopt;
  Coefficients coefficients(generators.size());
  Integer left = elements[value % modulus()];
  coefficients[0] = (value - left) / modulus();
  for (std::size_t j = 1; j < generators.size(); ++j) {
    for (; contains(left - generators[j]); left -= generators[j]) ++coefficients[j];
  }
  return coefficients;
}

std::vector<Integer> uncertified_residues(const Generators& generators, const ElementTable& table) {
  const auto modulus = static_cast<Integer>(table.size());
  std::vector<bool> sound(table.size());
  for (Integer i = 0; i < modulus; ++i) {
    sound[i] = table[i] && is_genuine(generators, *table[i]) && table[i]->value % modulus == i &&
               (i != 0 || table[i]->value == 0);
  }
  std::vector<bool> certified = sound;
  for (Integer i = 0; i < modulus; ++i) {
    if (!sound[i]) continue;
    for (const Integer generator : generators.values()) {
      const Integer next = (i + generator) % modulus;
      if (sound[next] && table[next]->value - generator > table[i]->value) certified[next] = false;
    }
  }
  std::vector<Integer> failing;
  for (Integer i = 0; i < modulus; ++i) {
    if (!certified[i]) failing.push_back(i);
  }
  return failing;
}

}  // namespace kiln
