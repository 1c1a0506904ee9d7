#pragma once

#include "engine/search/methods.hpp"

// The general search over any mix of constraints: annealing with repair chains, on adaptive weights. A file's
// penalties are far too large to search with, since they must outweigh the objective everywhere. Here a
// line's weight rises while it is broken and falls while it holds, as in Feasibility Jump (Luteberget and
// Sartor, 2023). It settles near the line's shadow price, where the search crosses infeasible ground cheaply
// and still comes back. The best state is kept by the problem's own penalties.
namespace kiln {

Role constraint_search_role(const SearchSpace& space);
SearchFactory constraint_search(const SearchSpace& space);

}  // namespace kiln
