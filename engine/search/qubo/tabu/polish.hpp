#pragma once

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/runtime/work.hpp"

namespace kiln {

// A search on rounded weights ends near the bottom of a valley, but cannot tell the lowest point there. The
// variables in doubt are those that are cheapest to flip. This makes short tabu walks on them alone, with the
// true weights, for about the allowance. It returns a solution that is no worse, and adds its work to `work`.
Bits polish(const Qubo& qubo, Bits bits, Work allowance, Random& random, Work& work, const Stop& stop);

}  // namespace kiln
