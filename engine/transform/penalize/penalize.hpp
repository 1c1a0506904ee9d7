#pragma once

#include "engine/runtime/stop.hpp"
#include "engine/transform/bit_encoding.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A model as a QUBO. Integers are written in binary, and each row becomes a square, with slack where
// it allows more than two values. The penalty of a hard row outweighs the whole objective.
//
// No feasible solution pays a penalty. So where nothing was rounded this is a relaxation, and the QUBO's
// optimum bounds the model's. Otherwise it only guides a search.
struct PenalizedModel : RelaxingTransformation {
  Qubo qubo;
  BitEncoding encoding;
  Energy constant;           // A feasible solution's objective is its energy plus this.
  Energy highest_objective;  // No solution has a higher one.
  bool is_relaxation = false;

  [[nodiscard]] Bits forward(const Values& values) const { return encoding.encode(values); }
  [[nodiscard]] Values back(const Bits& bits) const { return encoding.decode(bits); }
  [[nodiscard]] ProvedBound bound_back(ProvedBound bound) const {
    if (!is_relaxation || !bound.value) return {};
    bound.value = *bound.value + constant > highest_objective ? kInfinity : *bound.value + constant;
    return bound;
  }
};

// With either of these, the result is no relaxation.
struct PenaltyChoices {
  // For each row, if it is hard: what a violation by one step costs.
  std::vector<double> hard_penalties;
  // For a model of bits with linear rows. A row whose coefficients have no common step is then rounded, with
  // this many steps in the largest of them.
  double rounding_steps = 0;
};

// Nothing if the QUBO would have more than `most_couplers`, or if the model has no such form: a bound is
// missing, the objective is above degree 2, or a row is neither linear in whole numbers nor a forbidden pair.
std::optional<PenalizedModel> penalize(const IntegerModel& model, double most_couplers, const Stop& stop = {},
                                       const PenaltyChoices& choices = {});

}  // namespace kiln
