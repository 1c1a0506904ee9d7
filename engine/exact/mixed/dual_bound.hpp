#pragma once

#include "engine/transform/linearize/linear_program.hpp"

namespace kiln {

// The bound that some multipliers of its rows give for a linear program (Neumaier and Shcherbina, 2004). It
// is summed here, so it holds however the program is scaled and whatever the solver's tolerances were. Only
// the reduced cost of a column without a bound is taken for 0, if its terms cancel to about twelve digits.
double dual_bound(const LinearProgram& program, std::span<const double> duals);

}  // namespace kiln
