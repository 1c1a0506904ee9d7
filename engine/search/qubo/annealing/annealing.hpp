#pragma once

#include "engine/search/qubo/annealing/metropolis_annealing.hpp"

// Which kind of annealing a QUBO gets, and when.
namespace kiln {

// Population annealing if local temperatures suit the problem, and otherwise Metropolis annealing.
Role annealing_role(const Views& views);
SearchFactory annealing(const Views& views);

// Metropolis annealing beside population annealing. Local temperatures do better on nearly all problems
// without penalties, but penalties can be overlooked.
Role metropolis_role(const Views& views);

}  // namespace kiln
