#pragma once

#include "engine/schedule/method.hpp"

namespace kiln {

// A first answer for packing and covering models of any size, in the time of a few sorts. Each variable
// starts at the end of its domain that no row objects to. The variables that gain most for the room that they
// use then go as far as the rows allow (Dantzig, 1957). With several rows that is repeated, and room becomes
// dearer in the rows that were full (Senju and Toyoda, 1968).
//
// Nothing unless the rows are hard and linear, and that start satisfies them. It goes by the objective's
// linear terms alone. A stop ends it after the first round.
std::optional<Values> greedy_solution(const IntegerModel& model, const Stop& stop);

inline Role greedy_role(const Views& views) { return views.is_qubo() ? Role::absent : Role::first_answer; }
MethodFactory greedy(const Views& views);

}  // namespace kiln
