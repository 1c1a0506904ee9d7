#pragma once

#include "engine/model/given_problem.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/transform/recover/recovered_model.hpp"

namespace kiln {

// Turns a bound on a recovered model into one on its QUBO.
//
// Recovery guesses, and rounds, so nothing that it says is trusted here. The model is compiled back into
// penalties and taken from the QUBO's weights as read. Whatever is left over is charged against the bound at
// its lowest. With whole weights, nothing is left.
class RecoveryError {
 public:
  RecoveryError(const Qubo& qubo, const Penalties& penalties, const RecoveredModel& recovered,
                const Stop& stop);

  [[nodiscard]] ProvedBound bound_on_qubo(ProvedBound on_model) const;

 private:
  Bound least_leftover_;  // Nothing if that could not be worked out.
  // The model leaves out the rows that keep one-hot slack well formed. No solution that breaks one of those
  // has an objective below this.
  Energy least_if_ill_formed_ = kInfinity;
  double unit_;
};

}  // namespace kiln
