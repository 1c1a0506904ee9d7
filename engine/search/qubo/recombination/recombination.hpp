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
inline constexpr std::size_t kMostParentsAtOnce = 32;

// The work of a pass over all couplers that builds something from them.
Work pass_work(const Qubo& qubo);

// The connected sets that each of up to kMostParentsAtOnce others has either as in `base`, or all flipped.
Blocks blocks_that_move_together(const Qubo& qubo, const Bits& base, std::span<const Bits> others,
                                 const Stop& stop);

// How the contracted problems are annealed: by Metropolis's rule at one temperature, or with a temperature
// for each variable. The second suits blocks of very different sizes, but not penalties, whose weights say
// nothing about the cost of the flips that matter.
enum class Temperatures { shared, local };
inline Temperatures temperatures_for(const Views& views) {
  return views.has_penalties() ? Temperatures::shared : Temperatures::local;
}

struct RecombinationSettings {
  Temperatures temperatures;
  Work allowance = 0;  // It takes further groups of parents until it has done this work.
  std::size_t group = kParentsPerContraction;  // At most kMostParentsAtOnce.
};

// A solution at least as good as the first parent, with which it recombines the others a group at a time.
// Adds its work to `work`. A stop returns what has been merged so far.
Bits recombine(const Qubo& qubo, std::span<const Bits> parents, const RecombinationSettings& settings,
               Random& random, Work& work, const Stop& stop);

}  // namespace kiln
