#pragma once

#include <functional>

#include "engine/model/pool.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// How long the user waits, after a stop, for the number of solutions asked for.
inline constexpr double kRunnersUpGraceSeconds = 0.5;

// The runners-up are mostly a flip away from something better, where no search pauses to report them. This
// goes through the pool from the best down, and passes on each neighbour that is new and good enough, until
// it has been round `wanted` members. `offer` must add it to the pool.
//
// After a stop it goes on only while the pool has fewer than `wanted`, and only for a moment.
void offer_runners_up(const Qubo& qubo, const Pool& pool, std::size_t wanted,
                      const std::function<void(const Solution&)>& offer, const Stop& stop);

}  // namespace kiln
