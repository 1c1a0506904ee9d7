#pragma once

#include "engine/search/search.hpp"

// "Exactly k of n" on a sparse objective, as in graph bisection. With the row taken out, a flip costs its
// true degree, and the balance is a penalty mild enough for single flips (Johnson, Aragon, McGeoch and
// Schevon, 1989). Single flips cannot move a whole neighbourhood, so the graph is coarsened first, and
// annealed at each level from the coarsest down (Hendrickson and Leland, 1995). Later cycles coarsen only
// within the regions on which two good solutions agree, which recombines them (Sanders and Schulz, 2012).
namespace kiln {

Role cardinality_role(const Views& views);
SearchFactory multilevel_annealing(const Views& views);

}  // namespace kiln
