#pragma once

#include "engine/search/search.hpp"

// Annealing with moves that keep the rows satisfied. A single flip always violates a one-hot group and pays
// its penalty. A change or a swap goes round that barrier, and sees only the objective. The moves are those
// of the FeasibleWalk that fits best: for a tour, an assignment, or one-hot groups.
namespace kiln {

Role feasible_role(const Views& views);
SearchFactory feasible_annealing(const Views& views);

}  // namespace kiln
