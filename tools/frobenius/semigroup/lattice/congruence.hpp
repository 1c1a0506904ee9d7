#pragma once

#include <span>
#include <utility>

#include "engine/runtime/stop.hpp"
#include "engine/transform/presolve/lattice_reduction.hpp"

namespace kiln {

// The whole vectors x for which the sum of a_j x_j is 0 modulo s form a lattice. The solutions for any other
// residue are one of them plus this lattice.
template <class Number>
struct Congruence {
  std::vector<std::vector<Number>> basis;  // Triangular, and far from reduced.
  Number divisor;                          // The gcd of s and all a_j.
  std::vector<Number> unit;                // A solution for that residue.

  // Euclid's algorithm between each a_j and the gcd so far leaves a new gcd, and a vector of the lattice.
  Congruence(std::span<const Number> factors, const Number& modulus, const Stop& stop = {})
      : divisor(modulus), unit(factors.size()) {
    for (std::size_t j = 0; j < factors.size(); ++j) {
      std::vector<Number> vector(factors.size());
      vector[j] = 1;
      std::size_t steps = 0;
      for (Number rest = factors[j] % modulus; rest != 0; stop.poll(++steps)) {
        subtract_multiple<Number>(unit, divisor / rest, vector);
        divisor %= rest;
        std::swap(unit, vector);
        std::swap(divisor, rest);
      }
      for (std::size_t i = 0; i < j; ++i) {
        unit[i] %= modulus;
        vector[i] %= modulus;
      }
      basis.push_back(std::move(vector));
    }
  }
};

}  // namespace kiln
