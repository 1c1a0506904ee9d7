#pragma once

#include "engine/schedule/method.hpp"

namespace kiln {

// Adaptive large-neighbourhood search (Hendel, 2022), which is qbsolv's idea with exact subproblems: fix most
// variables of a good solution, the centre, and solve for the rest. Each kind of neighbourhood has a size
// that grows while its subproblems are solved within their work, and shrinks while they are not. Kinds get
// effort in proportion to what they have gained for it.
//
// While the centre is infeasible, a subproblem minimises the weighted violation of the rows instead, and rows
// that stay violated get heavier.
Role neighbourhood_search_role(const Views& views);
// The subproblems that the MIP solver does not take go to these methods.
MethodFactory neighbourhood_search(const Views& views, const std::vector<MethodRow>& own_methods);

// The same with the SAT solver for its subproblems. The scheduler's shares then choose between the two
// solvers.
Role sat_neighbourhood_search_role(const Views& views);
MethodFactory sat_neighbourhood_search(const Views& views);

}  // namespace kiln
