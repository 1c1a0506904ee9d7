#pragma once

#include "engine/qubo/restrict.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/search.hpp"

// Recombination by contraction (Houdayer and Martin, "Renormalization for discrete optimization", 1999).
// Connected sets of variables that move together in all parents become single variables, and that far smaller
// problem is solved in turn. On a sparse problem each parent is right in some regions and wrong in others,
// and the child takes the best of each region.
namespace kiln {

// Enough parents, beside the first, to break a spin glass into small blocks, and few enough to leave large
// ones.
inline constexpr std::size_t kParentsPerContraction = 10;

// The work of a pass over all couplers that builds something from them.
Work pass_work(const Qubo& qubo);

// The connected sets that each of up to 32 others has either as in `base`, or all flipped.
Blocks blocks_that_move_together(const Qubo& qubo, const Bits& base, std::span<const Bits> others,
                                 const Stop& stop);

// A solution at least as good as the first parent. Takes the others a group at a time until it has added
// `allowance` to `work`. A stop returns what has been merged so far.
Bits recombine(const Qubo& qubo, std::span<const Bits> parents, Work allowance, Random& random, Work& work,
               const Stop& stop);

}  // namespace kiln
