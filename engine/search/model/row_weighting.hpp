#pragma once

#include "engine/search/search.hpp"

// Row weighting, for models of many short rows such as covers and clauses (Gao, Yao, Weise and Li, 2015), and
// for finding a first feasible solution of any model. A violated row is repaired by the move that does most
// for its cost, and rows that stay violated get heavier. Once a feasible solution is known, the objective is
// held below it, by the moves that violate least. So every move goes to a row that is violated, where
// annealing spends most on rows that are not.
namespace kiln {

Role row_weighting_role(const Views& views);
SearchFactory row_weighting(const Views& views);

}  // namespace kiln
