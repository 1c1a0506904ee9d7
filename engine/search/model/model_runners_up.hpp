#pragma once

#include "engine/model/integer_model.hpp"
#include "engine/model/pool.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// As offer_runners_up does for a QUBO. One step away from a model's solution there is seldom a feasible one,
// so this lists them by tree search: in the whole of a small model, and otherwise in neighbourhoods of the
// pool's members. The whole effort takes about a second.
void offer_runners_up(const IntegerModel& model, Pool& pool, std::size_t wanted, Random& random,
                      const Stop& stop, double share_of_effort = 1);

}  // namespace kiln
