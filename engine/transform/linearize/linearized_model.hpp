#pragma once

#include "engine/model/row_forms.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/transform/bit_encoding.hpp"

namespace kiln {

// A model over bits, whose rows are linear or forbid a pair, and whose objective is at most quadratic.
// Integers are written in binary and multiplied out. A product that is then left gets a bit of its own, which
// a further row defines: z = x y is 0 <= x + y - 2 z <= 1. As a penalty that row is Rosenberg's (1975).
//
// This is exact. The first bits are those of the variables, and the first rows are the original ones.
struct LinearizedModel {
  struct Product {
    ProductDefinition definition;
    double objective_at_stake = 0;  // The magnitudes of the objective's terms that depend on it, summed.
    bool is_in_row = false;         // Whether an original row depends on it.
  };

  IntegerModel model;
  BitEncoding encoding;
  std::vector<Sum> places;        // An original variable is its lower bound plus these.
  std::vector<Product> products;  // In the order of their bits and their rows.

  [[nodiscard]] Bits forward(const Values& original_values) const;
};

// All variables must be bounded, and none fixed. Throws InputError if multiplying out gives too many terms.
LinearizedModel linearize(const IntegerModel& original, const Stop& stop);

}  // namespace kiln
