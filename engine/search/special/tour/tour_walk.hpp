#pragma once

#include "engine/search/special/feasible_walk.hpp"
#include "engine/search/special/tour/tour.hpp"

namespace kiln {

// Reverses or moves a stretch of a tour.
WalkFactory tour_walks(Tour tour, const SharedObjective& objective);

}  // namespace kiln
