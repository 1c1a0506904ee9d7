#pragma once

#include "engine/runtime/random.hpp"
#include "engine/transform/eliminate/bucket_tree.hpp"

// Orders for variable elimination. The narrowest is hard to find, and two simple rules come close: the
// variable with the fewest neighbours first (Markowitz, 1957), and breadth first from one end, which suits
// strips (Cuthill and McKee, 1969).
namespace kiln {

// The cheaper of those two plans, if either has at most this many entries.
std::optional<BucketTree> cheapest_plan(const Qubo& qubo, double most_entries, const Stop& stop = {});

// Whether a connected component is worth planning for. A graph is at least as wide as any part of it, so
// growing neighbourhoods of one variable show most wide graphs for what they are at once.
bool may_be_narrow(const Qubo& qubo, std::span<const Variable> component, const Stop& stop = {});

// As many variables as can be eliminated within this width if the others are clamped, in their order. Each
// call gives another such set.
std::vector<Variable> narrow_subgraph(const Qubo& qubo, std::size_t width, Random& random,
                                      const Stop& stop = {});

}  // namespace kiln
