#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <ostream>
#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/random.hpp"

// References that share no code with what they check.
namespace kiln {

inline std::ostream& operator<<(std::ostream& out, const Energy& energy) {
  return out << energy.value() << "+" << energy.remainder();
}

inline std::vector<Term> random_terms(Variable size, double density, Random& random, double unit = 1,
                                      int range = 20) {
  std::vector<Term> terms;
  for (Variable i = 0; i < size; ++i) {
    for (Variable j = i; j < size; ++j) {
      const int steps = static_cast<int>(random.below(2 * range + 1)) - range;
      if (i == j || random.uniform() < density) terms.push_back({i, j, unit * steps});
    }
  }
  return terms;
}

inline Qubo random_qubo(Variable size, double density, Random& random, double unit = 1, int range = 20) {
  return {size, random_terms(size, density, random, unit, range)};
}

inline void add_cut_edge(std::vector<Term>& terms, Variable a, Variable b, double weight) {
  terms.insert(terms.end(), {{a, a, -weight}, {b, b, -weight}, {a, b, 2 * weight}});
}

inline Qubo torus_glass(Variable side, Random& random) {
  std::vector<Term> terms;
  for (Variable v = 0; v < side * side; ++v) {
    add_cut_edge(terms, v, v / side * side + (v + 1) % side, random.coin() ? 1 : -1);
    add_cut_edge(terms, v, (v + side) % (side * side), random.coin() ? 1 : -1);
  }
  return {std::size_t{side} * side, terms};
}

inline double plain_energy(const std::vector<Term>& terms, const Bits& bits) {
  double total = 0;
  for (const Term& term : terms) total += term.weight.value() * bits[term.i] * bits[term.j];
  return total;
}

inline Bits bits_of(std::size_t state, std::size_t size) {
  Bits bits(size);
  for (std::size_t v = 0; v < size; ++v) bits[v] = state >> v & 1;
  return bits;
}

// Lowest first.
inline std::vector<double> all_energies(const Qubo& qubo) {
  const std::vector<Term> terms = qubo.terms();
  std::vector<double> energies;
  energies.reserve(std::size_t{1} << qubo.size());
  for (std::size_t state = 0; state < std::size_t{1} << qubo.size(); ++state)
    energies.push_back(plain_energy(terms, bits_of(state, qubo.size())));
  std::sort(energies.begin(), energies.end());
  return energies;
}

// Hides a known optimum in a frustration-free problem, whose every term is at its least there.
inline Qubo planted_qubo(const Bits& optimum, double density, Random& random) {
  std::vector<Term> terms;
  for (Variable i = 0; i < optimum.size(); ++i) {
    terms.push_back({i, i, optimum[i] != 0 ? -1.0 : 1.0});
    for (Variable j = 0; j < i; ++j) {
      if (random.uniform() < density)
        add_cut_edge(terms, i, j, (1.0 + random.below(9)) * (optimum[i] != optimum[j] ? 1 : -1));
    }
  }
  return {optimum.size(), terms};
}

// The message of what the action throws, or "no error".
template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

inline testing::AssertionResult mentions(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "'" << text << "' lacks '" << part << "'";
}

}  // namespace kiln
