#pragma once

#include <functional>

#include "engine/model/integer_model.hpp"
#include "engine/model/pool.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// As offer_runners_up does for a QUBO. One step away from a model's solution there is seldom a feasible one,
// so this lists them by tree search: in the whole of a small model, and otherwise in neighbourhoods of the
// pool's members. `offer` must add a solution to the pool. The whole effort takes about a second.
void offer_runners_up(const IntegerModel& model, const Pool& pool, std::size_t wanted,
                      const std::function<void(const Solution&)>& offer, Random& random, const Stop& stop,
                      double share_of_effort = 1);

}  // namespace kiln
