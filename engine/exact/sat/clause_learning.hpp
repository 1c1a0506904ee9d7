#pragma once

#include "engine/schedule/method.hpp"

namespace kiln {

inline constexpr std::string_view kClauseLearning = "clause learning";

// The whole model in the outside SAT solver, for first solutions, for better ones than the pool's best, and
// for an exact bound; see ClauseOptimiser. It does best where the rows are logic and counts, and the
// objective has few terms.
//
// Soft rows that are meant to hold are hard at first, which the solver finds far easier. They are priced once
// that is solved or refuted, and only then is there a bound.
Role clause_learning_role(const Views& views);
MethodFactory clause_learning(const Views& views);

}  // namespace kiln
