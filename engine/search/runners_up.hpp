#pragma once

#include "engine/runtime/random.hpp"
#include "engine/schedule/method.hpp"

namespace kiln {

// Brings the pool up to the number of solutions that the user wants, as far as it can.
Role runners_up_role(const Views& views);
MethodFactory runners_up(const Views& views);

// For either kind of model; see offer_runners_up. The reals keep their values in the best solution.
void offer_runners_up_of_model(GivenProblem problem, Pool& pool, std::size_t wanted, Random& random,
                               const Stop& stop, double share_of_effort = 1);

}  // namespace kiln
