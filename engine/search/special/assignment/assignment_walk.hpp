#pragma once

#include "engine/search/special/feasible_walk.hpp"

namespace kiln {

// Swaps the columns of two rows of a matrix, which must outlive the walks.
WalkFactory assignment_walks(const Groups& matrix, const SharedObjective& objective);

}  // namespace kiln
