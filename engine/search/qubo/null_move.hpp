#pragma once

#include <optional>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// For a small problem whose couplers are those of a few equations, however these overlap: the best solution
// that gives every equation the same sum as `bits` does, as far as two lists of bounded length can tell.
// Nothing if the problem is not of that kind, or if none is found that is better.
std::optional<Bits> best_null_move(const Qubo& qubo, const Bits& bits, const Stop& stop = {});

}  // namespace kiln
