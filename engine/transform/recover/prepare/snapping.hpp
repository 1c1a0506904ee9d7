#pragma once

#include "engine/transform/recover/prepare/rounding.hpp"

// The couplers of a model with whole coefficients are all multiples of one step. Rounding hides that, and
// with it the exact fits that recovery goes by. Snapping finds the step, and moves each weight that is within
// its rounding error of a multiple to that multiple. The other weights, such as real costs, stay as they are.
namespace kiln {

struct SnappedQubo {
  Qubo qubo;  // In units, so that the snapped weights are whole numbers.
  double unit;
  Rounding rounding;  // What is left of it, in units. None if all couplers have been snapped.
};

// Nothing if the weights have not been rounded, or have no common step.
std::optional<SnappedQubo> snapped(const Qubo& qubo, const Rounding& of_couplers);

}  // namespace kiln
