#pragma once

#include "engine/search/methods.hpp"

// Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) of kLanes replicas at once, one in each SIMD
// lane, so that all of them cost about as much as one would. The replicas then help each other in one of two
// ways. Recombination merges them at the end, and lives on their diversity. Resampling (Hukushima and Iba,
// 2003) copies good ones over bad ones while they cool, and spends that diversity. The first runs measure
// which gains more. Workers help each other too, by reheating and recombining the best solution of all.
namespace kiln {

Role annealing_role(const SearchSpace& space);
SearchFactory lane_annealing(const SearchSpace& space);

// The same, also flipping strongly tied variables together.
Role cluster_role(const SearchSpace& space);
SearchFactory cluster_annealing(const SearchSpace& space);

}  // namespace kiln
