#pragma once

#include "engine/search/methods.hpp"

// RowPenalty weighting, for models of many short rows such as covers and clauses (Gao, Yao, Weise and Li,
// 2015). The objective is held below the best so far, by the flips that break least. A broken line is then
// repaired by the flip that does most for its cost, and lines that stay broken get heavier. It spends every
// move on a line that is broken, where annealing spends most on lines that are not.
namespace kiln {

Role row_weighting_role(const SearchSpace& space);
SearchFactory row_weighting(const SearchSpace& space);

}  // namespace kiln
