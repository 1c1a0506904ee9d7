#pragma once

#include "engine/model/random.hpp"
#include "engine/search/search.hpp"

namespace kiln {

struct AnnealingStyle {
  // Copy good replicas over bad ones while cooling. It suits graphs without locality; on others it costs
  // the diversity that recombination lives on.
  bool resample = false;
  // Also flip strongly tied variables together.
  bool move_clusters = false;
  bool recombine = true;
};

// Simulated annealing on kLanes replicas at once, whose results are recombined after each run.
SearchFactory lane_annealing(const Qubo& qubo, AnnealingStyle style, const Stop& stop);

// A solution at least as good as the first parent. Connected sets of variables that move together in all
// parents become single variables, and that far smaller problem is solved in turn (Houdayer and Martin,
// "Renormalization for discrete optimization", 1999). At most 32 parents; adds its cost to `work`.
Bits recombine(const Qubo& qubo, std::span<const Bits> parents, Random& random, Work& work, const Stop& stop);

}  // namespace kiln
