#pragma once

#include "engine/exact/mixed/completion.hpp"

namespace kiln {

// Throws UnboundedError, naming a variable, if a linear program finds a ray from this feasible point along
// which every row holds and the objective falls. The ray leaves the indicators and the squares as they are.
// It may be fractional in integers, since a multiple of it is then whole (Meyer, 1974).
void refuse_if_there_is_ray(const RealCompletion& completion, const Point& feasible, Work& work,
                            const Stop& stop);

}  // namespace kiln
