#pragma once

#include "engine/model/random.hpp"
#include "engine/search/search.hpp"

namespace kiln {

struct AnnealingStyle {
  // Copy good replicas over bad ones while cooling, unless the first runs show that recombination, which
  // lives on their diversity, gains more.
  bool resample = true;
  // Also flip strongly tied variables together.
  bool move_clusters = false;
  bool recombine = true;
};

// Simulated annealing on kLanes replicas at once, whose results are recombined after each run.
SearchFactory lane_annealing(const Qubo& qubo, AnnealingStyle style, const Stop& stop);

// A solution at least as good as the first parent. Connected sets of variables that move together in all
// parents become single variables, and that far smaller problem is solved in turn (Houdayer and Martin,
// "Renormalization for discrete optimization", 1999). Takes the parents a group at a time until it has
// added `allowance` to `work`, or until a stop.
Bits recombine(const Qubo& qubo, std::span<const Bits> parents, Work allowance, Random& random, Work& work,
               const Stop& stop);

}  // namespace kiln
