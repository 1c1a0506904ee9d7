#pragma once

#include "engine/schedule/method.hpp"

namespace kiln {

inline constexpr std::string_view kBranchAndCut = "branch and cut";

// The whole model in the outside solver, for its bound above all. It starts from the best solution so far,
// and is told of better ones. A recovered model goes in with its rows soft, so its bound is one on the QUBO
// too.
//
// The solver is believed only within the limits of trust_limits.hpp. Beyond them it only finds solutions, and
// takes turns with two methods whose bounds are safe: a TreeSearch, which proves a small model by itself, and
// BoundTightening. With a good solution, that often brings wide or missing bounds within the limits, and the
// solver then begins again.
Role branch_and_cut_role(const Views& views);
MethodFactory branch_and_cut(const Views& views);

// What a second solve may take. Nothing if the first took too long for one.
std::optional<Work> work_to_confirm(Work work_of_proof);

}  // namespace kiln
