#pragma once

#include "engine/qubo/restrict.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// Sets of variables that are strongly tied in this solution, so that they are best flipped together. They
// come from rounds of heavy-edge matching, as in multilevel partitioning (Karypis and Kumar, 1998), over the
// couplers that the solution satisfies. Each call draws another scale, from pairs to sets of dozens.
Blocks tied_blocks(const Qubo& qubo, const Bits& bits, Random& random, Work& work, const Stop& stop);

}  // namespace kiln
