#pragma once

#include "engine/search/search.hpp"

// The feasibility jump (Luteberget and Sartor, 2023), for models whose hard rows are linear. Each variable
// has one value to jump to, and a score that says what the jump gains in the weighted violation of the rows.
// Any jump that gains is made, and where none does, the violated rows get heavier. A jump updates only the
// scores of its neighbours, so a large model with short rows becomes feasible in about linear time. From then
// on, the linear part of the objective gets heavier whenever no row is violated.
//
// jump_search.hpp has the search for models with reals, whose jumps have too many values to keep scores for.
namespace kiln {

Role feasibility_jump_role(const Views& views);
SearchFactory feasibility_jump(const Views& views);

}  // namespace kiln
