#pragma once

#include "engine/schedule/method.hpp"

// Large neighbourhood search on a mixed program. A subproblem fixes most of the integers at their values in a
// good solution, leaves the reals free, and goes to the outside solver. This method also completes each best
// solution of the searches with the best reals for its integers.
namespace kiln {

Role mixed_neighbourhood_search_role(const Views& views);
MethodFactory mixed_neighbourhood_search(const Views& views);

}  // namespace kiln
