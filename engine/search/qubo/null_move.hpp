#pragma once

#include "engine/schedule/method.hpp"

namespace kiln {

// For a small problem whose couplers are those of a few equations, however these overlap: the best solution
// that gives every equation the same sum as `bits` does, as far as two lists of bounded length can tell.
// Nothing if the problem is not of that kind, or if none is found that is better.
std::optional<Bits> best_null_move(const Qubo& qubo, const Bits& bits, const Stop& stop = {});

// Under overlapping equations, a search finds solutions but cannot go from one to the next. A null move can.
inline Role null_move_role(const Views& views) { return views.is_qubo() ? Role::last_resort : Role::absent; }
MethodFactory null_move(const Views& views);

}  // namespace kiln
