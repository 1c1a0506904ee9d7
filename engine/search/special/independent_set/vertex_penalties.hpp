#pragma once

#include "engine/search/search.hpp"

// Cliques, as independent sets of a dense conflict graph, by vertex penalties: DLS-MC (Pullan and Hoos,
// 2006). It builds a set again and again, each time from the vertices that have been used least of late. That
// finds the sets that are hidden among vertices of many conflicts, which every greedy search avoids.
namespace kiln {

Role vertex_penalty_role(const Views& views);
SearchFactory vertex_penalties(const Views& views);

}  // namespace kiln
