#pragma once

#include "engine/search/search.hpp"

// The feasibility jump (Luteberget and Sartor, 2023), for models whose hard rows are linear. Each variable
// has one value to jump to, and a score that says what the jump gains in the weighted violation of the rows.
// Any jump that gains is made, and where none does, the violated rows get heavier. A jump updates only the
// scores of its neighbours, so a large model with short rows becomes feasible in about linear time. From then
// on, the linear part of the objective gets heavier whenever no row is violated.
namespace kiln {

Role feasibility_jump_role(const Views& views);
SearchFactory feasibility_jump(const Views& views);

}  // namespace kiln
