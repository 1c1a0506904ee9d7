#pragma once

#include "engine/schedule/method.hpp"

// For a dense sum of hundreds of squares that some spins make 0, as in the Wishart ensemble. Single flips end
// far above those. They are where the cube's corners meet a null space, and reflecting in each by turns finds
// them (Douglas and Rachford, 1956; Elser, "The complexity of bit retrieval", 2018).
namespace kiln {

Role douglas_rachford_role(const Views& views);
MethodFactory douglas_rachford(const Views& views);

}  // namespace kiln
