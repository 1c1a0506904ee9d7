#pragma once

#include "engine/runtime/stop.hpp"
#include "engine/transform/recover/penalties.hpp"

namespace kiln {

// lower <= terms <= upper.
struct LinearConstraint {
  Sum terms;  // Each variable once.
  std::int64_t lower = 0;
  std::int64_t upper = 0;
};

struct Compilation {
  Qubo qubo;  // The objective's variables, and then the slack.
  Penalties model;
};

// The way back from recovery, for a caller who has the constraints. The penalties are so large that every
// solution that keeps them all is better than any that does not. Throws InputError if the rows are too long.
Compilation compile_constraints(const Qubo& objective, std::vector<LinearConstraint> constraints,
                                const Stop& stop = {});

}  // namespace kiln
