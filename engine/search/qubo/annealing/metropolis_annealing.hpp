#pragma once

#include "engine/search/search.hpp"

// Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) at one temperature for all variables, of kLanes
// replicas at once. Each has a SIMD lane, so that all of them cost about as much as one would. The replicas
// then help each other in one of two ways. Recombination merges them at the end, and lives on their
// diversity. Resampling (Hukushima and Iba, 2003) copies good ones over bad ones while they cool, and spends
// that diversity. The first runs measure which gains more. Workers help each other too, by reheating and
// recombining the best solution of all.
namespace kiln {

SearchFactory metropolis_annealing(const Views& views);

}  // namespace kiln
